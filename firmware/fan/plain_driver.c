// In place of driver_chip.c, for an image whose port B does not speak SWAN.
#include "firmware/fan/driver_chip.h"
#include "hal/board.h"

void driver_chip_start(bool was_linked)
{
    (void)was_linked;
    pin_make_output(LINE_DRV_POWER, true);
}

bool driver_chip_poll(void)
{
    return false;
}

bool driver_chip_has_wires(void)
{
    return false;
}
