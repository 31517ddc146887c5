// LIN: what master and slave share.
#pragma once

#include "proto/carry_sum.h"

// A small chip defines this as 0. Its slave then keeps no `errors`, and has only the services that
// identify it and give it an address.
#ifndef LIN_HAS_DIAGNOSTICS
#define LIN_HAS_DIAGNOSTICS 1
#endif

#define LIN_SLOWEST_BAUD 1000
#define LIN_FASTEST_BAUD 20000

enum {
    LIN_SYNC = 0x55,
    LIN_ID_MASK = 0x3F,
    LIN_MASTER_REQUEST_ID = 0x3C,
    LIN_SLAVE_RESPONSE_ID = 0x3D,
    LIN_MOST_BYTES = 8,
};

// Where a frame's checksum starts: at the PID if enhanced, which diagnostic frames never are.
static inline uint8_t lin_checksum_seed(uint8_t pid, bool classic)
{
    return classic || (pid & LIN_ID_MASK) >= LIN_MASTER_REQUEST_ID ? 0 : pid;
}

// The most bits from the identifier's end to the checksum's. LIN 1.3 allows a frame
// 1.4 * (45 + 10 N), more than 2.x does, and the shortest header takes 34 of them.
static inline uint8_t lin_most_response_bits(uint8_t length)
{
    return 14 * length + 29;
}

// LIN 1.3 takes a frame's length from its identifier.
static inline uint8_t lin_length_of_id(uint8_t id)
{
    return id < 0x20 ? 2 : id < 0x30 ? 4 : 8;
}
