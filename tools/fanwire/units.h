// Register values as people write them: -12.5 is -12.5 °C, and not -125 tenths.
#pragma once

#include "tools/fanwire/table.h"

const char *unit_of(uint8_t index);
double value_in_units(uint8_t index, uint16_t value);
// The number alone, and in hex if it is bits.
const char *value_text(uint8_t index, uint16_t value);
// The number and its unit.
const char *quantity_text(uint8_t index, uint16_t value);
const char *range_text(uint8_t index);

// Takes a number with or without its unit, or one of the register's words, as text_simplify() has
// left it. Returns what is wrong with it, or NULL.
const char *value_parse(uint8_t index, const char *text, uint16_t *value);
