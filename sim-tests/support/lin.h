// Whole LIN exchanges from the bench's master. Each returns when its slot is over.
#pragma once

#include "parts/lin_host.h"
#include "support/bench.h"
#include "support/registers.h"

enum { FAN_COMMAND_ID = 0x2A, FAN_STATUS_ID = 0x32 };

struct fan_status {
    uint16_t rpm, faults;
    double duty_percent, volts;
    int16_t celsius;
    bool response_error;
};

sim_time lin_bits(double bits);
// Runs until the master has sent all that it has queued.
void lin_flush(void);
void lin_send(uint8_t id, text data);
// A header, then exactly these bytes: the checksum is the caller's business.
void lin_send_raw(uint8_t pid, text bytes);
// The response's bytes with their checksum, or "" if there was none.
text lin_read_raw(uint8_t id);
// The response's data. Fails the test unless it is whole, in time and checks out.
text lin_read(uint8_t id);
// The data of the next slave response, or "" for none; and the same after this master request.
text lin_fetch_reply(void);
text lin_diagnose(text request);

void lin_command_fan(uint16_t target, uint8_t mode);
struct fan_status lin_fan_status(void);
