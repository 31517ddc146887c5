#include <stddef.h>

#include "firmware/fan/registers.h"
#include "proto/modbus/longwell.h"
#include "proto/ntc.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/link.h"

// Their readings cannot be written, and their settings cannot be read.
static const struct alias {
    uint16_t ours, theirs;
} readings[] =
    {
        {REGISTER_INDEX(rpm), LONGWELL_RPM},
        {REGISTER_INDEX(set_rpm), LONGWELL_SET_RPM},
        {REGISTER_INDEX(faults), LONGWELL_FAULTS},
        {REGISTER_INDEX(temperature), LONGWELL_NTC},
        {REGISTER_INDEX(supply), LONGWELL_VOLTS},
        {REGISTER_INDEX(ntc_reading), LONGWELL_NTC},
        {REGISTER_INDEX(current_reading), LONGWELL_CURRENT},
        {REGISTER_ADDRESS(target), LONGWELL_SET_RPM},
},
  settings[] = {
      {REGISTER_ADDRESS(target), LONGWELL_SPEED},
      {REGISTER_ADDRESS(source), LONGWELL_SOURCE},
      {REGISTER_ADDRESS(least_rpm), LONGWELL_LEAST_RPM},
      {REGISTER_ADDRESS(most_rpm), LONGWELL_MOST_RPM},
      {REGISTER_ADDRESS(modbus_address), LONGWELL_ADDRESS},
      {REGISTER_ADDRESS(modbus_rate), LONGWELL_RATE},
};

static uint16_t their_address(const struct alias *aliases, size_t count, uint16_t ours)
{
    for (size_t i = 0; i < count; i++)
        if (aliases[i].ours == ours)
            return aliases[i].theirs;
    return 0;
}

static enum link_result read_one(uint16_t address, uint8_t count, uint16_t *value)
{
    uint16_t theirs = their_address(readings, COUNT_OF(readings), address);
    if (count != 1 || !theirs)
        return LINK_NO_REGISTER;
    *value = 0;
    enum link_result result = modbus_ask_longwell(MODBUS_READ_INPUT, theirs, value);
    if (address == REGISTER_INDEX(temperature))
        *value = (uint16_t)ntc_decicelsius(*value);
    if (address == REGISTER_INDEX(supply))
        *value *= 10;
    return result;
}

static enum link_result write_one(uint16_t address, uint8_t count, const uint16_t *value)
{
    uint16_t theirs = their_address(settings, COUNT_OF(settings), address), echo = *value;
    return count != 1 || !theirs ? LINK_NO_REGISTER
                                 : modbus_ask_longwell(MODBUS_WRITE_ONE, theirs, &echo);
}

static void follow(const struct route *route)
{
    modbus_link.follow(route);
}

const struct link longwell_link = {follow, read_one, write_one};
