// The two checks that SWAN and LIN share.
#pragma once

#include "proto/portable.h"

C_LINKAGE_BEGIN

// A sum XOR its checksum, which is its inverse. Adding the two would also pass 0xFF for 0x00,
// and 0xFF is what a glitch on the wire reads as.
enum { CARRY_SUM_GOOD = 0xFF };

// Adds with end-around carry.
static inline uint8_t carry_sum_add(uint8_t sum, uint8_t byte)
{
    uint8_t total = sum + byte;
    return total < byte ? total + 1 : total;
}

// Puts P0 and P1 over the low six bits: a LIN identifier, or SWAN's R/W and length fields.
#define WITH_PARITY(v)                                                                             \
    ((uint8_t)(((v)&0x3F) | (((v) ^ (v) >> 1 ^ (v) >> 2 ^ (v) >> 4) & 1) << 6 |                    \
               (~((v) >> 1 ^ (v) >> 3 ^ (v) >> 4 ^ (v) >> 5) & 1) << 7))

uint8_t with_parity(uint8_t six_bits);

C_LINKAGE_END
