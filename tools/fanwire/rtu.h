// Modbus frames that libmodbus cannot send or read: those of a scan, and the loader's.
#pragma once

#include <stddef.h>
#include <stdint.h>

// A serial line. The tests give it a simulated one.
struct rtu_line {
    // Keeps the silence between frames, forgets what has come in, and sends.
    void (*send)(const uint8_t *bytes, size_t count);
    // The next byte; negative if none comes in that time.
    int16_t (*next_byte)(double wait_s);
    double character_s;
};

enum { RTU_MOST_BYTES = 256, RTU_SILENT = 0, RTU_GARBLED = -1 };

// Over bytes that end with their own CRC it is 0.
uint16_t rtu_crc(const uint8_t *bytes, size_t count);
// Returns the new count.
size_t rtu_append_crc(uint8_t *bytes, size_t count);

// Adds the CRC, and waits `wait_s` for a reply that begins as the request does. That may be shorter
// than `expected` bytes. Returns its length without the CRC, RTU_SILENT or RTU_GARBLED.
int32_t rtu_ask(const struct rtu_line *line, const uint8_t *request, size_t length,
                uint8_t reply[RTU_MOST_BYTES], size_t expected, double wait_s);
// The same for a function and its data, to the unit with this serial number or, if that is 0, at
// this address. The reply's function and data take their place.
int32_t rtu_ask_unit(const struct rtu_line *line, uint32_t serial, uint8_t address,
                     uint8_t message[RTU_MOST_BYTES], size_t length, size_t expected,
                     double wait_s);
