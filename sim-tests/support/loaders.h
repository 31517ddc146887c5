// A fan with fanwire's loader, on either bus, and images to send to it.
#pragma once

#include "support/host_line.h"

#define LOADER_BUSES "modbus", "lin"

// The fan's board: the bench's own, or on LIN the one behind its bridge.
extern struct board *unit;
extern struct transfer_port unit_port;

// Powers it up at its factory address, and lets it boot.
void unit_power_up(text board_name, text bus);
void unit_set_power(bool on);
// These go through the running image.
uint16_t unit_get(uint16_t address);
bool unit_takes(uint16_t address, uint16_t value);
void unit_enter_loader(void);

// The image that the unit runs, with the code that its register gives. If that is shorter than
// `length`, bytes from this seed follow it; if it is longer, it is cut short, and cannot be run.
struct transfer_image unit_image(uint16_t length, uint8_t seed);
// All of it, and over a page from this seed.
struct transfer_image unit_whole_image(uint8_t seed);
bool unit_holds(const struct transfer_image *image);
