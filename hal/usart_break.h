// LIN's break on a USART. Included after usart.h; it takes one of Timer1's compare units.

// Port B on Timer1 has unit A, so an image with both defines this as B.
#ifndef BREAK_UNIT
#define BREAK_UNIT A
#endif

static uint16_t usual_divisor, break_bit_cycles;
static uint8_t break_bits_left;

// A USART has no break, so this is a zero byte whose 9 low bits are stretched to 13.35. It starts
// at a high rate, since the start bit waits for the free-running bit clock; is slowed as soon as
// the pin falls; and is brought back to the usual rate inside its stop bit, the delimiter.
void PORT(send_break)(void)
{
    enum { RUSH_DIVISOR = 7, MOST_POLLS = 64 };
    usual_divisor = DIVISOR;
    uint16_t slow_samples = (uint16_t)((usual_divisor + 1ul) * 380 >> 8);
    uint16_t slow_bit_cycles = slow_samples * (STATUS & _BV(U2X0) ? 8 : 16);

    DIVISOR = RUSH_DIVISOR;
    DATA = 0;
    for (uint8_t polls = MOST_POLLS; pin_read(TX_PIN) && polls; polls--)
        ;
    DIVISOR = slow_samples - 1;

    // Nine slow bits are too long for one lap of the timer at low rates, so the ISR counts them.
    break_bit_cycles = slow_bit_cycles;
    break_bits_left = 9;
    NUMBERED(OCR1, BREAK_UNIT, ) = TCNT1 + slow_bit_cycles + slow_bit_cycles / 16;
    TIFR1 = _BV(NUMBERED(OCF1, BREAK_UNIT, ));
    TIMSK1 |= _BV(NUMBERED(OCIE1, BREAK_UNIT, ));
    STATUS = (STATUS & _BV(U2X0)) | _BV(TXC0);
    shifting = true;
    PORT(start_sending)();
}

ISR(NUMBERED(TIMER1_COMP, BREAK_UNIT, _vect))
{
    NUMBERED(OCR1, BREAK_UNIT, ) += break_bit_cycles;
    if (--break_bits_left)
        return;
    DIVISOR = usual_divisor;
    TIMSK1 &= (uint8_t)~_BV(NUMBERED(OCIE1, BREAK_UNIT, ));
}
