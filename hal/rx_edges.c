#include "hal/rx_edges.h"

#include "hal/capture.h"
#include "hal/clock.h"
#include "hal/interrupt.h"

// A tach in another group keeps its interrupt while ours is held off.
#if defined(TACH_GROUP) && !RX_EDGES_SERVE_TACH
#define OTHER_GROUPS (_BV(TACH_GROUP) & ~_BV(RX_PIN_CHANGE_GROUP))
#else
#define OTHER_GROUPS 0
#endif
#define GROUP_ENABLE (_BV(RX_PIN_CHANGE_GROUP) | OTHER_GROUPS)
#define MASK NUMBERED(PCMSK, RX_PIN_CHANGE_GROUP, )

static bool last_level;

void rx_edges_start(void)
{
    last_level = pin_read(PIN_RX);
    MASK = RX_EDGES_SERVE_TACH ? MASK | PIN_RX.mask : PIN_RX.mask;
    PCICR = GROUP_ENABLE;
}

RARE_BRANCH(edge_work)
{
    rx_edge_work();
}

ISR(NUMBERED(PCINT, RX_PIN_CHANGE_GROUP, _vect))
{
    uint16_t stamp = TCNT1;
    bool level = pin_read(PIN_RX);
    if (RX_EDGES_SERVE_TACH)
        capture_pin_changed(stamp);
    if (level == last_level)
        return;
    PCICR = OTHER_GROUPS;
    uint8_t held = nesting_begin();
    last_level = level;
    if (rx_edge(level, clock_eighths(stamp)))
        TAKE_RARE_BRANCH(edge_work);
    nesting_end(held);
    PCICR = GROUP_ENABLE;
}
