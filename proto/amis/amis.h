// The AMIS-30621's LIN commands: what master and node share.
#pragma once

#include "proto/lin/lin.h"

C_LINKAGE_BEGIN

enum amis_command {
    AMIS_GET_ACTUAL_POS = 0x00,
    AMIS_GET_FULL_STATUS = 0x01,
    AMIS_GET_OTP = 0x02,
    AMIS_GET_STATUS = 0x03,
    AMIS_GOTO_SECURE = 0x04,
    AMIS_HARD_STOP = 0x05,
    AMIS_RESET_POSITION = 0x06,
    AMIS_RESET_TO_DEFAULT = 0x07,
    AMIS_SET_DUAL_POSITION = 0x08,
    AMIS_SET_MOTOR_PARAM = 0x09,
    AMIS_SET_POSITION = 0x0B,
    AMIS_SET_SHORT_1 = 0x0C,
    AMIS_SET_SHORT_2 = 0x0D,
    AMIS_SET_SHORT_4 = 0x0E,
    AMIS_SOFT_STOP = 0x0F,
    AMIS_SET_OTP = 0x10,
    AMIS_ASSIGN_IDS = 0x11,
    AMIS_COMMANDS
};

// Each has one dynamic identifier.
enum amis_pointer {
    AMIS_GENERAL_2,
    AMIS_GENERAL_4,
    AMIS_DIRECT_ACTUAL_POS,
    AMIS_DIRECT_STATUS,
    AMIS_DIRECT_POSITION,
    AMIS_SHORT_1,
    AMIS_SHORT_2,
    AMIS_SHORT_4,
    AMIS_PREPARING,
    AMIS_POINTERS
};

// The datasheet's numbers. Type 6 is the reading frame that follows a 7 or an 8.
enum amis_frame_type {
    AMIS_GENERAL = 1,
    AMIS_SHARED_ID,
    AMIS_DIRECT_WRITE,
    AMIS_ON_0X3C,
    AMIS_DIRECT_READ,
    AMIS_PREPARE = 7,
    AMIS_PREPARE_ON_0X3C,
};

#ifndef __cplusplus // which would read the table from RAM
// Tables 28 and 29.
extern const FLASH struct amis_row {
    uint8_t types;   // bit n - 1 for type n
    uint8_t pointer; // for types 2, 3 and 5
    uint8_t parameter_count;
} amis_rows[AMIS_COMMANDS];

static inline bool amis_allows(uint8_t command, uint8_t type)
{
    return command < AMIS_COMMANDS && amis_rows[command].types >> (type - 1) & 1;
}
#endif

enum { AMIS_APP_COMMAND = 0x80, AMIS_ADDRESS_MASK = 0x7F };
// The top bit of an address byte is "Broad", which is 1 for one node and 0 for all.
enum { AMIS_ONE_NODE = 0x80, AMIS_SHORT_ONE_NODE = 0x10 };

// The status byte that most replies have.
enum amis_status {
    AMIS_TINFO = 0x03, // 0 normal, 1 cold, 2 hot, 3 shut down
    AMIS_TW = 0x04,
    AMIS_TSD = 0x08,
    AMIS_UV2 = 0x10,
    AMIS_ELDEF = 0x20,
    AMIS_STEP_LOSS = 0x40,
    AMIS_VDD_RESET = 0x80,
};

// Data 6 of GetFullStatus, under its three bits of motion.
enum { AMIS_CPFAIL = 0x01, AMIS_OVC2 = 0x04, AMIS_OVC1 = 0x08, AMIS_ESW = 0x10 };
enum amis_trend { AMIS_STILL, AMIS_SPEEDING_UP, AMIS_SLOWING, AMIS_CRUISING, AMIS_BACKWARDS };

enum { AMIS_BIT_ERROR = 1, AMIS_HEADER_ERROR = 2, AMIS_DATA_ERROR = 4, AMIS_TIME_ERROR = 8 };

// SetMotorParam's five bytes. The first four are also OTP bytes 3 to 6.
// It is sent and stored as it lies, so keep its fields in this order.
struct amis_params {
    uint8_t currents;   // Irun, Ihold
    uint8_t speeds;     // Vmax, Vmin
    uint8_t shaft_acc;  // SecPos[10:8], Shaft, Acc
    uint8_t secure_low; // SecPos[7:0]
    uint8_t mode;       // bit 4 AccShape, bits 3:2 StepMode
};

enum { AMIS_SHAFT = 0x10, AMIS_ACC_SHAPE = 0x10, AMIS_STEP_MODE = 0x0C };
#define AMIS_NO_SECURE_POSITION 0x8000u

// Positions are in sixteenths of a full step, whatever the step mode.
static inline uint16_t amis_secure_position(const struct amis_params *params)
{
    return (uint16_t)((uint16_t)(params->shaft_acc & 0xE0) << 8 | params->secure_low << 5);
}

enum { AMIS_OTP_BYTES = 8, AMIS_OTP_ADDRESS = 2, AMIS_OTP_PARAMS = 3, AMIS_OTP_LOCKS = 7 };
enum { AMIS_OTP_ADM = 0x80, AMIS_OTP_PINS = 0x70, AMIS_LOCKBG = 0x01, AMIS_LOCKBT = 0x02 };

// From OTP byte 2, with the pins' levels in it: Figure 23.
uint8_t amis_address_of(uint8_t otp_byte);

// Tables 7 and 8, in sixteenths of a step per second; Table 9, in full steps per second squared.
uint16_t amis_vmax(uint8_t speeds);
uint16_t amis_vmin(uint8_t speeds);
uint16_t amis_acceleration(uint8_t speeds, uint8_t acc);
// Irun or Ihold in mA.
uint16_t amis_current_ma(uint8_t index);

C_LINKAGE_END
