// The serial port, for every kind of link.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Opens the port and holds it until the tool ends. Exits with the cause if it cannot.
int32_t serial_open(const char *path);
// An Arduino restarts when its port is opened, and its bootloader must then be left in peace.
// Waits until that would be over, and returns false if it was already.
bool serial_await_restart(void);
// Up to `most` bytes: it waits `first_s` for the first, and `next_s` for each further one. Returns
// how many came, or -1 if the port has gone.
int32_t serial_read(uint8_t *bytes, size_t most, double first_s, double next_s);

// serial_rate.c. For a rate that has no constant of its own, such as 14400.
bool serial_set_rate(int32_t descriptor, uint32_t baud);
