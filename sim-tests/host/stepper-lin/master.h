// The board around stepper-lin, and a master that speaks the AMIS-30621's frames to it.
#pragma once

#include "host/bench/lin_master.h"

#define expect_text assert_string_equal

enum {
    MODE_2_PIN = FAKE_PIN('D', 2),
    DRIVER_OFF_PIN = FAKE_PIN('D', 4),
    LIN_EN_PIN,
    MODE_0_PIN,
    MODE_1_PIN,
    DRIVER_FAULT_PIN = FAKE_PIN('B', 2),
    HW0_PIN,
    HW1_PIN,
    HW2_PIN = FAKE_PIN('C', 2),
    SWITCH_PIN,
    PROBE_PIN,
    DRIVER_RESET_PIN,
};
enum { NTC_INPUT, SUPPLY_INPUT };

// Table 28's example identifiers.
enum {
    GENERAL_2 = 0x18,
    GENERAL_4 = 0x28,
    ACTUAL_POS = 0x20,
    STATUS = 0x00,
    POSITION = 0x10,
    SHORT_1 = 0x09,
    SHORT_2 = 0x29,
    SHORT_4 = 0x39,
    PREPARE = 0x1A,
    REQUEST = 0x3C,
    RESPONSE = 0x3D,
};

// Irun 15, Ihold 0, Vmax 15, Vmin 15, Acc 15 and no secure position; then the step mode.
#define BRISK "F0 FF 8F 00"
#define SIXTEENTHS " 0C"

// What the two inputs with three states are tied to.
extern enum fake_level hw2, external_switch;

void set_celsius(double celsius);
void set_volts(double volts);
void assign_ids(void);
// These end with the identifiers assigned.
void power_on(void);
void new_board(void);
// The data of SetMotorParam.
void set_parameters(text bytes);
// A new board that is out of its shutdown, and has those parameters.
void begin(text parameters);
void move_to(int32_t position);
// Keeps the bus busy meanwhile.
int16_t position_after(uint32_t ms);
text ask(uint8_t command, uint8_t address);
uint8_t full_status_byte(uint8_t at);
bool is_driver_on(void);
