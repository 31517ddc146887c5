// The smallest LIN slave, at any baud rate: frame 0x11 reads back what frame 0x10 last wrote.
#include <avr/interrupt.h>

#include "firmware/lin_port.h"
#include "hal/clock.h"

enum { COMMAND, STATUS, FRAME_COUNT };

static const FLASH struct lin_frame frames[FRAME_COUNT] = {
    [COMMAND] = {.id = 0x10, .length = 2, .role = LIN_SUBSCRIBE},
    [STATUS] = {.id = 0x11, .length = 2, .role = LIN_PUBLISH},
};
static struct lin_mailbox mailboxes[FRAME_COUNT];

int main(void)
{
    clock_start();
    lin_port_start(frames, mailboxes, FRAME_COUNT);
    sei();
    for (;;) {
        static uint8_t data[LIN_MOST_BYTES];
        if (lin_port_take(&mailboxes[COMMAND], data))
            lin_port_put(&mailboxes[STATUS], data);
    }
}
