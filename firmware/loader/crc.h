// Modbus's CRC guards all that the loader takes in, on LIN too.
#pragma once

#include "proto/crc.h"

// Over bytes that end with their own CRC it is 0.
uint16_t crc_of(const uint8_t *bytes, uint8_t count);
// Of the flash, from its start.
uint16_t crc_of_image(uint16_t length);
