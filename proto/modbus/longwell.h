// Longwell's dialect of Modbus. docs/modbus.md says how it lives beside the standard.
#pragma once

#include "proto/modbus/slave.h"

C_LINKAGE_BEGIN

#define LONGWELL_FIRST 0xD000u
#define LONGWELL_VOLTS 0xD001u
#define LONGWELL_SET_RPM 0xD002u
#define LONGWELL_RPM 0xD003u
#define LONGWELL_CURRENT 0xD004u
#define LONGWELL_FAULTS 0xD007u
#define LONGWELL_NTC 0xD009u
#define LONGWELL_SPEED 0xD085u
#define LONGWELL_RATE 0xD109u
#define LONGWELL_ADDRESS 0xD10Au
#define LONGWELL_SOURCE 0xD10Fu
#define LONGWELL_MOST_RPM 0xD188u
#define LONGWELL_LEAST_RPM 0xD18Bu
#define LONGWELL_LAST 0xD1FFu

enum { LONGWELL_FASTEST_RATE = 4 };

// The one data byte of a five-byte reply.
enum longwell_code { LONGWELL_ACCEPTED, LONGWELL_FALSE_COMMAND, LONGWELL_OUT_OF_RANGE };

// For functions 03 and 04: Longwell's form for a quantity of 0, the standard one otherwise.
enum modbus_exception longwell_serve_read(struct modbus_slave *slave);

// Whether the request is function 06 on one of Longwell's addresses.
bool longwell_is_write(const struct modbus_slave *slave);
void longwell_serve_write(struct modbus_slave *slave);

C_LINKAGE_END
