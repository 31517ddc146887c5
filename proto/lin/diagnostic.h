// The diagnostic requests of LIN 2.x, and two of ours for a register table.
#pragma once

#include "proto/lin/lin.h"

enum { LIN_AT_NAD, LIN_AT_LENGTH, LIN_AT_SERVICE, LIN_AT_PARAMETERS };

// A long message goes in a first frame, which has its length, and numbered ones after it. The kind
// is in the high half of the byte at LIN_AT_LENGTH.
enum { LIN_FRAME_KIND = 0xF0, LIN_FIRST_FRAME = 0x10, LIN_NEXT_FRAME = 0x20 };

enum { LIN_NAD_SLEEP = 0x00, LIN_LAST_NAD = 0x7D, LIN_NAD_FUNCTIONAL = 0x7E, LIN_NAD_ANY = 0x7F };
#define LIN_ANY_SUPPLIER 0x7FFFu
#define LIN_ANY_FUNCTION 0xFFFFu

enum lin_service {
    LIN_READ_REGISTER = 0x22,  // address, high byte first; the reply adds the value
    LIN_WRITE_REGISTER = 0x2E, // address and value; the reply has the address
    LIN_ASSIGN_NAD = 0xB0,
    LIN_ASSIGN_FRAME_ID = 0xB1, // LIN 2.0's
    LIN_READ_BY_IDENTIFIER = 0xB2,
    LIN_CHANGE_NAD_IF = 0xB3,
    LIN_SAVE_CONFIGURATION = 0xB6,
    LIN_ASSIGN_FRAME_IDS = 0xB7,
    LIN_POSITIVE = 0x40, // added to the service in its reply
    LIN_NEGATIVE = 0x7F, // in place of it, followed by it and a refusal
};

enum lin_refusal {
    LIN_NO_SUCH_SERVICE = 0x11,
    LIN_NO_SUCH_IDENTIFIER = 0x12,
    LIN_WRONG_LENGTH = 0x13,
    LIN_REPLY_TOO_LONG = 0x14,
    LIN_BUSY = 0x21,
    LIN_OUT_OF_RANGE = 0x31,
    LIN_LATER = 0x78, // the real reply is still to come
};

enum { LIN_KEEP_PID = 0xFF, LIN_PIDS_PER_REQUEST = 4, LIN_PADDING = 0xFF };
