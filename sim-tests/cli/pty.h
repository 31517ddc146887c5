// A pseudo-terminal that stands in for a USB serial adapter: its clients, and what they set.
#pragma once

#include "parts/serial.h"

// `path` becomes a link to the device. If `like_adapter`, output that finds it closed is lost.
struct pty *pty_open(struct rig *rig, const char *path, bool like_adapter);
// Never waits. Returns how many bytes the clients had written.
size_t pty_read(struct pty *pty, uint8_t *bytes, size_t room);
// Treats a damaged byte as the client's settings ask.
void pty_write(struct pty *pty, struct serial_byte byte);
// The client's rate, parity and stop bits, as far as a pseudo-terminal keeps them.
struct serial_format pty_format(const struct pty *pty);
// True once after an open has raised DTR.
bool pty_dtr_rose(struct pty *pty);
