#include "unit/bench/eeprom_array.h"

uint8_t eeprom[RING_SLOTS * RING_SLOT_BYTES];

bool eeprom_is_busy(void)
{
    return false;
}

uint8_t eeprom_get(uint16_t address)
{
    return eeprom[address];
}

void eeprom_put(uint16_t address, uint8_t byte)
{
    eeprom[address] = byte;
}
