// The LIN master on port B: single frames for commands, and a schedule in the background.
// It provides alarm_rang().
#pragma once

#include "proto/lin/master.h"

enum { LIN_MOST_SLOTS = 10 };

struct lin_slot {
    uint8_t id, length;
    bool sends, classic;
    uint8_t data[LIN_MOST_BYTES]; // to send, or the last good response
    uint16_t slot_ms;
    uint16_t good, bad; // frames so far
};

extern struct lin_master lin_master;

extern struct lin_bus {
    uint16_t baud; // 0 until the first open
    bool classic;
    bool keep_alive; // with no schedule, send an empty request now and then
    struct lin_slot slots[LIN_MOST_SLOTS];
    uint8_t slot_count;
    bool scheduled;
} lin_bus;

void lin_bus_open(void);
void lin_bus_stop(void);
void lin_bus_poll(void);
void lin_bus_receive(uint8_t byte, bool damaged);
// The shortest slot for a frame of this length.
uint16_t lin_bus_slot_ms(uint8_t length);

// Pauses the schedule between frames, until lin_bus_release() at the command's end.
void lin_bus_hold(void);
void lin_bus_release(void);

// One frame, now. With `data` NULL a slave responds, into lin_master_data().
enum lin_outcome lin_bus_transfer(uint8_t id, const uint8_t *data, uint8_t length, bool classic);
// Fails with the cause, unless the frame just transferred was good.
void lin_bus_check(enum lin_outcome outcome);
void lin_bus_wake(void);
