// A PC's serial adapter on port A. It follows the rate and format of the chip's USART.
// On RS-485 it waits for 3.5 characters of silence; on the console it obeys XON and XOFF.
#pragma once

#include "boards/board.h"
#include "parts/serial.h"

enum { SERIAL_HOST_QUEUE = 4096 };

struct serial_host *serial_host_new(struct board *board, byte_handler handler, void *context);
size_t serial_host_room(const struct serial_host *host);
void serial_host_send(struct serial_host *host, const uint8_t *bytes, size_t count);
// How long both directions have been silent; 0 while anything is left to send.
sim_time serial_host_quiet_for(const struct serial_host *host);
