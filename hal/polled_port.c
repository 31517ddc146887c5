#include "hal/polled_port.h"

#include "hal/board.h"
#include "hal/watchdog.h"

__attribute__((noinline)) void polled_port_open(uint16_t divisor, uint8_t format)
{
    TCCR1B = _BV(CS11);
    UCSR0A = _BV(U2X0);
    UBRR0 = divisor - 1;
    UCSR0C = format;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
}

void polled_port_close(void)
{
    UCSR0B = TCCR1B = 0;
    TCNT1 = 0;
}

static bool await_byte(uint16_t ticks)
{
    for (uint16_t start = TCNT1; !(UCSR0A & _BV(RXC0)); watchdog_feed())
        if ((uint16_t)(TCNT1 - start) > ticks)
            return false;
    return true;
}

int16_t polled_port_get(uint16_t ticks)
{
    return await_byte(ticks) ? UDR0 : -1;
}

int16_t polled_port_get_checked(uint16_t ticks)
{
    if (!await_byte(ticks))
        return -1;
    int16_t damage = (UCSR0A & (_BV(FE0) | _BV(UPE0))) ? POLLED_DAMAGED : 0;
    return damage | UDR0;
}

void polled_port_put(uint8_t byte)
{
    UDR0 = byte;
    while (!(UCSR0A & _BV(TXC0)))
        watchdog_feed();
    UCSR0A = _BV(U2X0) | _BV(TXC0);
}

// The receiver is off meanwhile, so that no echo is left in it.
void polled_port_send(const uint8_t *bytes, uint8_t count)
{
    UCSR0B = _BV(TXEN0);
    pin_write(LINE_DE, true);
    for (; count > 1; count--) {
        UDR0 = *bytes++;
        while (!(UCSR0A & _BV(UDRE0)))
            watchdog_feed();
    }
    polled_port_put(*bytes);
    pin_write(LINE_DE, false);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
}

// Returns how long that took, or 0 if it never came.
static uint16_t await_level(bool high)
{
    uint16_t start = TCNT1, waited;
    do {
        watchdog_feed();
        waited = TCNT1 - start;
        if (waited > POLLED_LONGEST_TICKS)
            return 0;
    } while (pin_read(PIN_RX) != high);
    return waited | 1;
}

// Any low may be a break. It was one if five lows follow that are each under an eighth of it, and
// the eight bits from the first of those to the last would go into it 1.25 times.
bool polled_port_await_sync(void)
{
    enum { SYNC_LOWS = 5 };
    uint16_t break_ticks = 0, first_fall = 0;
    uint8_t lows = 0;
    UCSR0B = _BV(TXEN0);
    for (uint8_t left = UINT8_MAX; left && await_level(false);) {
        uint16_t fall = TCNT1, low_ticks = await_level(true);
        if (!low_ticks)
            break;
        if (low_ticks > break_ticks / 8) {
            break_ticks = low_ticks;
            lows = 0;
            left--;
        } else if (++lows == 1) {
            first_fall = fall;
        } else if (lows == SYNC_LOWS) {
            uint16_t eight_bits = fall - first_fall;
            polled_port_open((eight_bits + 4) / 8, _BV(UCSZ01) | _BV(UCSZ00));
            return eight_bits + eight_bits / 4 < break_ticks;
        }
    }
    return false;
}

bool polled_port_has_lapped(void)
{
    uint8_t lapped = TIFR1 & _BV(TOV1);
    TIFR1 = lapped;
    return lapped;
}
