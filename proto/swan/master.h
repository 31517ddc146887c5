// The SWAN master: power sequence, activation, verification and retries. It never waits:
// the caller polls it about every millisecond and carries out the action that it returns.
#pragma once

#include "proto/swan/link.h"

C_LINKAGE_BEGIN

enum { SWAN_ATTEMPTS = 3 };

enum swan_request {
    SWAN_ACTIVATE, // only that
    SWAN_READ,
    SWAN_EXPECT,  // read, and hold against the data
    SWAN_WRITE,   // write, then read back
    SWAN_UPDATE,  // read first, and write only if it differs: the chip's EEPROM wears
    SWAN_RELEASE, // power-cycle into drive mode
    SWAN_SEND,    // write just once, to a register that does not read back
    SWAN_NO_REQUEST,
};

enum swan_action {
    SWAN_DO_NOTHING,
    SWAN_DO_STOP_MOTOR, // close the port, set 0 % duty and watch the tach
    SWAN_DO_POWER_OFF,  // and close the port
    SWAN_DO_ACTIVATE,   // power on, open the port and send, all within 1 ms
    SWAN_DO_SEND,
    SWAN_DO_DRIVE, // power on, and give the wires back to the fan
};

struct swan_inputs {
    uint16_t now_ms;
    bool sending;     // the port has not finished its last stop bit
    bool wire_low;    // FG
    bool rotor_still; // asked only after SWAN_DO_STOP_MOTOR
};

struct swan_timing {
    uint16_t off_ms;   // for the chip's supply to fall
    uint16_t coast_ms; // the longest that the rotor needs to stop: until then it feeds the chip
    uint16_t hold_ms;  // power stays on this long after a write, for the chip's EEPROM
};

struct swan_master {
    struct swan_link link;
    struct swan_timing timing;
    uint8_t burst_headers, needed_headers, quiet_ms;
    bool two_wires;

    uint8_t request, count;
    uint16_t address;
    uint8_t error; // of the last request: an enum swan_error

    uint8_t phase, frame, attempts_left, seen_activity;
    bool answered, written;
    uint16_t since_ms, wait_ms; // of the last frame, or other step
};

void swan_master_init(struct swan_master *master);
// Takes effect at the next activation, which this forces if the chip is linked.
void swan_master_configure(struct swan_master *master, uint32_t baud, bool two_wires);

// The data goes in, or comes out, through swan_link_data(). `count` is 1 to SWAN_LINK_BYTES.
// The chip is activated first if it needs to be.
void swan_master_begin(struct swan_master *master, enum swan_request request, uint16_t address,
                       uint8_t count);
enum swan_action swan_master_poll(struct swan_master *master, struct swan_inputs inputs);

static inline bool swan_master_is_busy(const struct swan_master *master)
{
    return master->request != SWAN_NO_REQUEST;
}

// False while the chip may be in drive mode with the wires its own.
bool swan_master_has_wires(const struct swan_master *master);

C_LINKAGE_END
