// A fan driver chip that speaks SWAN by onsemi's note AND9761, and reports each rule broken.
#pragma once

#include "parts/fan_wires.h"
#include "parts/serial.h"

enum swan_driver_mode {
    SWAN_DRIVER_OFF,
    SWAN_DRIVER_CHECKING, // for headers, after power-on
    SWAN_DRIVER_LINKED,   // the motor stands and the registers are open
    SWAN_DRIVER_DRIVING,
};

struct swan_driver {
    struct fan_wires *wires;
    struct net *fg, *pwm, *power, *tsl;
    struct net *input; // fg or pwm, as TSL stood at power-on
    enum swan_driver_mode mode;
    uint8_t registers[0x10000];
    uint32_t power_ups, activations, blocks_written;

    uint8_t fault; // how it misbehaves, for `fault_count` frames
    double fault_count;

    // Power and activation.
    sim_time powered_at, unpowered_at;
    const char *not_reset;
    double rise_us;
    struct driver *clamp;
    struct event deadline, supply_check, risen;
    sim_time header_edges[4], first_header_at, last_header_at;
    uint8_t header_edge_count;
    uint32_t headers, late_headers; // in the burst; of those, begun after the 1 ms mark

    // Frames.
    struct serial_format format;
    struct sender *sender;
    struct receiver *receivers[2]; // on fg and on pwm
    struct swan_frame {
        enum { AT_HEADER, AT_DIRECTION, AT_LOW, AT_HIGH, AT_LENGTH, AT_DATA, AT_CHECKSUM } at;
        bool writing, first_since_power_on, dropped;
        uint16_t address;
        uint8_t left, block[12], head_size, block_size;
        sim_time field_start, field_end, reply_end;
        struct event timeout;
    } frame;
};

enum swan_driver_fault {
    SWAN_FAULT_NONE,
    SWAN_FAULT_DEAF,      // misses its activation
    SWAN_FAULT_MUTE,      // does not reply
    SWAN_FAULT_CUT,       // leaves off the last checksum
    SWAN_FAULT_CHECKSUM,  // sends a wrong one
    SWAN_FAULT_FRAMING,   // holds a stop bit low
    SWAN_FAULT_READ_ONLY, // ignores a write
};

struct swan_driver *swan_driver_new(struct fan_wires *wires, struct net *fg, struct net *tsl);

// Between swan_driver.c, which has the power-on sequence, and swan_frames.c.
bool swan_driver_misbehaves(struct swan_driver *driver, enum swan_driver_fault fault);
void swan_frames_init(struct swan_driver *driver);
void swan_frames_start(struct swan_driver *driver, sim_time last_header_end);
void swan_frames_stop(struct swan_driver *driver);
void swan_frames_check_edge(struct swan_driver *driver);
