// A board's fan connectors, the fans on them, and its sensors.
#pragma once

#include "boards/board.h"

// All of that. `pwm_input` is a host's PWM wire, or NULL.
void wire_fan(struct board *board, struct net *pwm_input);
void wire_port_b(struct board *board);
// The first, which has the SWAN jumper. That stands as `tsl` does.
void wire_fan_connector(struct board *board, struct net *swan_out);
// Puts a fan on that connector.
void board_plug_fan(struct board *board);
// Fan N cools heat source N, which NTC N and DS18B20 N feel.
void wire_sensors(struct board *board);
