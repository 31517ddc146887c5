// A PC's serial adapter on port A. It follows the chip's USART in rate and format, unless fixed.
// On RS-485 it waits for 3.5 characters of silence; on the console it obeys XON and XOFF.
#pragma once

#include "boards/board.h"
#include "parts/serial.h"

enum { SERIAL_HOST_QUEUE = 4096 };

struct serial_host *serial_host_new(struct board *board, byte_handler handler, void *context);
// From now on it keeps to this format, whether the chip listens or not. At 0 baud it is silent.
void serial_host_fix_format(struct serial_host *host, struct serial_format format);
// Forgets what is still to be sent, and an XOFF.
void serial_host_clear(struct serial_host *host);
bool serial_host_is_sending(const struct serial_host *host);
size_t serial_host_room(const struct serial_host *host);
void serial_host_send(struct serial_host *host, const uint8_t *bytes, size_t count);
// How long both directions have been silent; 0 while anything is left to send.
sim_time serial_host_quiet_for(const struct serial_host *host);
