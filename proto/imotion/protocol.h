// The seven-byte protocol of Infineon's note on the configurable UART, in both roles.
#pragma once

#include "proto/portable.h"

C_LINKAGE_BEGIN

enum { IMOTION_FRAME_BYTES = 7, IMOTION_REQUEST_FLAG = 0xA5, IMOTION_REPLY_FLAG = 0x5A };
enum { IMOTION_FULL_SPEED = 16383, IMOTION_RX_TIMEOUT_MS = 3 };
#define IMOTION_BAUD 115200

enum imotion_command {
    IMOTION_START = 1,
    IMOTION_STOP = 2,
    IMOTION_STATUS = 3,
    // Ours, for the register table: an address and a value, each low byte first. The reply has
    // the value, the command, and 0 or a Modbus exception code.
    IMOTION_READ = 0x52,
    IMOTION_WRITE = 0x57,
};

struct imotion_state {
    uint16_t speed;
    bool motor_on, pfc_on;
};

uint8_t imotion_checksum(const uint8_t *frame);

static inline uint16_t imotion_word(const uint8_t *bytes)
{
    return bytes[0] | (uint16_t)bytes[1] << 8;
}

// Each fills in a whole frame, with its flag and checksum.
void imotion_make_request(uint8_t *frame, uint8_t command, uint16_t first, uint16_t second);
// `low_first` is the byte order of the note's Table 5; its listings have the other.
void imotion_make_reply(uint8_t *frame, const struct imotion_state *state, bool low_first);
void imotion_make_register_reply(uint8_t *frame, uint8_t command, uint16_t value, uint8_t result);
void imotion_make_error(uint8_t *frame, uint8_t right_checksum);

// The drive's side. False for a command that the note does not have.
bool imotion_obey(struct imotion_state *state, const uint8_t *request, uint16_t least_speed);

enum imotion_verdict { IMOTION_GOOD, IMOTION_ERROR_FRAME, IMOTION_BAD_CHECKSUM };
// The master's side.
enum imotion_verdict imotion_read_reply(struct imotion_state *state, const uint8_t *frame,
                                        bool low_first);

C_LINKAGE_END
