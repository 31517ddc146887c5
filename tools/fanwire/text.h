// Text as editors and spreadsheets save it, brought down to lower-case ASCII.
#pragma once

#include <stddef.h>
#include <stdint.h>

// What may stand between a name, its value and its unit.
#define CELL_SEPARATORS " =:;,"

// Takes UTF-8, UTF-16 or Windows-1252, with any line end. Quotes and degree signs are dropped, and
// every kind of space and minus becomes the plain one. Returns NULL if the bytes are not text.
char *text_decode(const uint8_t *bytes, size_t count);
// The same for a string.
char *text_simplify(const char *text);
