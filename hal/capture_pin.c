// hal/capture.h for a tach that is not on the capture pin. An ISR stamps its edges, so each is late
// by that ISR's latency. The build defines TACH_INTERRUPT, the n of INTn, or TACH_GROUP.
#include "hal/capture.h"

#include "hal/clock.h"
#include "hal/interrupt.h"

// As in capture.c, and a little more for the latency.
#define SPIKE_CYCLES US_TO_CYCLES(16)

volatile uint16_t capture_queue[CAPTURE_QUEUE_SIZE];
volatile uint16_t *capture_oldest = capture_queue;

static volatile uint16_t *first_free;
static bool last_level;

#ifdef TACH_INTERRUPT
#define SWITCHES EIMSK
#define SWITCH _BV(TACH_INTERRUPT)
#define VECTOR NUMBERED(INT, TACH_INTERRUPT, _vect)
// Any edge. EICRB follows EICRA.
#define SET_UP() ((&EICRA)[TACH_INTERRUPT / 4] = _BV(TACH_INTERRUPT % 4 * 2))
#else
#define SWITCHES NUMBERED(PCMSK, TACH_GROUP, )
#define SWITCH PIN_TACH.mask
#define VECTOR NUMBERED(PCINT, TACH_GROUP, _vect)
#define SET_UP() (PCICR |= _BV(TACH_GROUP))
#endif

ALWAYS_INLINE void set_first_free(volatile uint16_t *place)
{
    first_free = place;
    GPIOR1 = (uint8_t)(uintptr_t)place;
}

void capture_stop(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        SWITCHES &= (uint8_t)~SWITCH;
        set_first_free(capture_oldest = capture_queue);
    }
}

bool capture_start(bool filter)
{
    bool level;
    (void)filter; // only a tach comes here
    capture_stop();
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        SET_UP();
        SWITCHES |= SWITCH;
        level = last_level = pin_read(PIN_TACH);
    }
    return level;
}

// An edge soon after one that is still queued takes that one away instead.
INLINED_AT_LINK void capture_pin_changed(uint16_t stamp)
{
    if (pin_read(PIN_TACH) == last_level || !(SWITCHES & SWITCH))
        return;
    last_level = !last_level;
    volatile uint16_t *place = first_free, *end = capture_queue + CAPTURE_QUEUE_SIZE;
    volatile uint16_t *newest = (place == capture_queue ? end : place) - 1;
    if (place != capture_oldest && (uint16_t)(stamp - *newest) < SPIKE_CYCLES) {
        set_first_free(newest);
        return;
    }
    *place++ = stamp;
    set_first_free(place == end ? capture_queue : place);
}

#if !RX_EDGES_SERVE_TACH
ISR(VECTOR)
{
    capture_pin_changed(TCNT1);
}
#endif
