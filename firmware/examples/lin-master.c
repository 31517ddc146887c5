// The smallest LIN master, at 19200 baud: it reads frame 0x11, and sends its first byte
// on in frame 0x10, one higher.
#include <avr/interrupt.h>

#include "hal/clock.h"
#include "hal/port.h"
#include "proto/lin/master.h"

enum { BAUD = 19200, SLOT_MS = 10 };

static struct lin_master master;

int16_t port_a_next_byte(void)
{
    return lin_master_next_byte(&master);
}

void port_a_received(uint8_t byte, uint8_t status)
{
    lin_master_receive(&master, byte, status & PORT_ERRORS);
    port_a_start_sending();
}

// With `data` NULL a slave responds.
static bool run_slot(uint8_t id, const uint8_t *data, uint8_t length)
{
    static uint8_t slot_began_ms;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        lin_master_begin(&master, id, data, length, false);
        port_a_send_break();
    }
    while (!clock_every(&slot_began_ms, SLOT_MS))
        ;
    return lin_master_outcome(&master) == LIN_GOOD;
}

int main(void)
{
    clock_start();
    pin_make_output(PIN_LIN_EN, true);
    port_a_open(PORT_A_BIT_CYCLES(BAUD), PORT_8_BITS);
    sei();
    for (;;) {
        static uint8_t command[2];
        if (run_slot(0x11, NULL, 2))
            command[0] = lin_master_data(&master)[0] + 1;
        run_slot(0x10, command, sizeof command);
    }
}
