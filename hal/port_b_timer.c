// Port B, on Timer1. Compare unit A places each edge sent, so interrupt latency of up to a bit
// moves nothing. Input capture stamps each edge heard, and the tick timer's second compare unit
// wakes the decoder once a character.
#include <util/parity.h>

#include "hal/atomic.h"
#include "hal/capture.h"
#include "hal/clock.h"
#include "hal/idle.h"
#include "hal/port.h"

enum { HIGH_AT_MATCH = _BV(COM1A1) | _BV(COM1A0), LOW_AT_MATCH = _BV(COM1A1) };
enum { START_LEAD_CYCLES = 32, BREAK_BITS = 13 };

// Bits go out from the low end, over a marker bit. So this is one bit of idle wire.
enum { IDLE_BIT = 0x03, NO_BITS = 0x01 };

// The transmitter works one bit ahead of the wire: the wire is quiet after this many idle turns.
enum { IDLE_TURNS_AT_END = 2 };

static struct {
    uint16_t bit_cycles, bit_counts; // on Timer1; on the tick timer, rounded up
    uint8_t zero_at_match, one_at_match;
} line;

struct shape {
    uint8_t format, data_mask;
    uint8_t bits_to_stop; // start, data, parity and the first stop bit
    uint16_t stop_bits;   // in their place in a frame, with the marker
};

ALWAYS_INLINE struct shape shape_of(uint8_t format)
{
    uint8_t data_bits = 5 + (format & PORT_8_BITS) / PORT_6_BITS;
    uint8_t bits_to_stop = 1 + data_bits + (format & PORT_EVEN ? 1 : 0) + 1;
    return (struct shape){format, 0xFF >> (8 - data_bits), bits_to_stop,
                          (format & PORT_TWO_STOP_BITS ? 7u : 3u) << (bits_to_stop - 1)};
}

// An image that uses one format only says so, and the code for the others drops out.
#ifdef PORT_B_FORMAT
#define SHAPE shape_of(PORT_B_FORMAT)
#define TAKE_FORMAT(format) (void)(format)
#else
static struct shape shape;
#define SHAPE shape
#define TAKE_FORMAT(format) shape = shape_of(format)
#endif

// Like the USART, it holds one character ready behind the one that is going out.
static volatile struct {
    uint16_t bits, next_bits, next_match;
    uint8_t idle_turns; // idle bits since the last character
    bool fetching;      // a fetch is under way, so start no other
    bool wanted;        // port_b_start_sending() was called since the last fetch began
} tx;

static struct {
    uint16_t bits, sample_at;
    uint8_t left; // 0 between characters
    bool level;
} rx;

ALWAYS_INLINE bool parity_bit(uint8_t data)
{
    return parity_even_bit(data) ^ ((SHAPE.format & PORT_ODD) == PORT_ODD);
}

// Returns 0 if there is nothing to send.
static uint16_t fetch_character(void)
{
    int16_t byte;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        byte = port_b_next_byte();
    }
    if (byte < 0)
        return 0;
    uint16_t bits = (uint8_t)byte & SHAPE.data_mask;
    if (SHAPE.format & PORT_EVEN && parity_bit((uint8_t)bits))
        bits |= SHAPE.data_mask + 1u;
    return bits << 1 | SHAPE.stop_bits;
}

static void start_receiver(void)
{
    rx.left = 0;
    rx.level = capture_start(false) != !!(SHAPE.format & PORT_INVERT_RX);
}

static void finish_sending(void)
{
    TIMSK1 &= (uint8_t)~_BV(OCIE1A);
    if (SHAPE.format & PORT_RS485) {
        pin_write(LINE_DE, false);
        start_receiver();
    }
    idle_wake();
}

RARE_BRANCH(fetch)
{
    tx.wanted = false;
    uint16_t bits = fetch_character();
    cli();
    if (!bits && !tx.wanted && tx.idle_turns > IDLE_TURNS_AT_END)
        finish_sending();
    tx.next_bits = bits;
    tx.fetching = false;
    sei();
}

// The ISR below sets `fetching` and jumps here, in a character's last bit and in idle ones.
REST_OF_ISR(start_fetch)
{
    // Fetching in several bits running would leave port A no time to take a LIN header.
    uint8_t idle_turns = tx.idle_turns;
    if (idle_turns && idle_turns <= IDLE_TURNS_AT_END && !tx.wanted) {
        tx.fetching = false;
        return;
    }
    uint8_t held = nesting_begin();
    TAKE_RARE_BRANCH(fetch);
    nesting_end(held);
}

// Sets up the next bit. At 115200 baud that is 139 cycles away, and another ISR may have taken
// 100 of them. So it is set up first of all, and compiled C would be too slow.
ISR(TIMER1_COMPA_vect, ISR_NAKED)
{
    __asm__ volatile(
        "push r24                  \n"
        "lds  r24, %[bits]         \n" // TCCR1A follows the lowest bit
        "push r25                  \n"
        "lds  r25, %[zero]         \n"
        "sbrc r24, 0               \n"
        "lds  r25, %[one]          \n"
        "sts  %[control], r25      \n"
        "lds  r25, %[at] + 1       \n" // OCR1A = tx.next_match
        "sts  %[match] + 1, r25    \n"
        "lds  r24, %[at]           \n"
        "sts  %[match], r24        \n"
        "push r23                  \n"
        "in   r23, __SREG__        \n"
        "push r23                  \n"
        "lds  r23, %[cycles]       \n" // tx.next_match += line.bit_cycles
        "add  r24, r23             \n"
        "lds  r23, %[cycles] + 1   \n"
        "adc  r25, r23             \n"
        "sts  %[at], r24           \n"
        "sts  %[at] + 1, r25       \n"
        "lds  r24, %[bits]         \n" // tx.bits >>= 1
        "lds  r25, %[bits] + 1     \n"
        "lsr  r25                  \n"
        "ror  r24                  \n"
        "cpi  r24, %[no_bits]      \n"
        "ldi  r23, 0               \n"
        "cpc  r25, r23             \n"
        "clt                       \n" // T: go and fetch
        "brne 2f                   \n"
        "lds  r24, %[fetching]     \n"
        "com  r24                  \n"
        "bst  r24, 0               \n"
        "ldi  r24, 1               \n"
        "sts  %[fetching], r24     \n"
        "lds  r24, %[next]         \n" // take tx.next_bits, or an idle bit
        "lds  r25, %[next] + 1     \n"
        "sts  %[next], r23         \n"
        "sts  %[next] + 1, r23     \n"
        "sbiw r24, 0               \n"
        "brne 1f                   \n"
        "ldi  r24, %[idle_bit]     \n"
        "lds  r23, %[turns]        \n"
        "inc  r23                  \n"
        "1: sts %[turns], r23      \n"
        "2: sts %[bits], r24       \n"
        "sts  %[bits] + 1, r25     \n"
        "pop  r25                  \n"
        "pop  r23                  \n"
        "bld  r24, 0               \n"
        "out  __SREG__, r25        \n"
        "pop  r25                  \n"
        "sbrc r24, 0               \n"
        "rjmp 3f                   \n"
        "pop  r24                  \n"
        "reti                      \n"
        "3: pop r24                \n" ASM_JUMP "%x[fetch]           \n" ::[match] "n"(&OCR1A),
        [control] "n"(&TCCR1A), [cycles] "i"(&line.bit_cycles), [bits] "i"(&tx.bits),
        [next] "i"(&tx.next_bits), [at] "i"(&tx.next_match), [turns] "i"(&tx.idle_turns),
        [zero] "i"(&line.zero_at_match), [one] "i"(&line.one_at_match), [no_bits] "n"(NO_BITS),
        [idle_bit] "n"(IDLE_BIT), [fetching] "i"(&tx.fetching), [fetch] "i"(__vector_start_fetch));
}

// The first of the bits must be low.
static void launch(uint16_t bits)
{
    tx.bits = bits >> 1;
    tx.next_bits = fetch_character();
    tx.idle_turns = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        uint16_t match = OCR1A = TCNT1 + START_LEAD_CYCLES;
        TCCR1A = line.zero_at_match;
        TIFR1 = _BV(OCF1A);
        tx.next_match = match + line.bit_cycles;
        TIMSK1 |= _BV(OCIE1A);
    }
}

void port_b_start_sending(void)
{
    tx.wanted = true;
    uint16_t first = port_b_is_sending() ? 0 : fetch_character();
    if (!first)
        return;
    if (SHAPE.format & PORT_RS485) {
        capture_stop();
        pin_write(LINE_DE, true);
    }
    launch(first);
}

void port_b_send_break(void)
{
    launch(IDLE_BIT << BREAK_BITS);
}

bool port_b_is_sending(void)
{
    return TIMSK1 & _BV(OCIE1A);
}

bool port_b_is_at_rest(void)
{
    return pin_read(PIN_DEV_RX) != !!(SHAPE.format & PORT_INVERT_RX);
}

// Kept out of the decoder's loop, which needs the registers.
__attribute__((noinline)) static void deliver(uint16_t bits)
{
    uint8_t status = bits & 0x8000 ? 0 : PORT_BAD_STOP;
    bool parity = false;
    if (SHAPE.format & PORT_EVEN) {
        bits <<= 1;
        parity = bits & 0x8000;
    }
    uint8_t data = (uint8_t)(bits << 1 >> 8);
    for (uint8_t mask = SHAPE.data_mask; !(mask & 0x80); mask <<= 1)
        data >>= 1;
    if (SHAPE.format & PORT_EVEN && parity != parity_bit(data))
        status |= PORT_BAD_PARITY;
    port_b_received(data, status);
}

// Between two edges the wire stands still, so every sample that falls there is known.
static void decode(uint16_t now)
{
    uint16_t bits = rx.bits, sample_at = rx.sample_at, bit_cycles = line.bit_cycles;
    uint8_t left = rx.left;
    bool level = rx.level;
    for (;;) {
        uint16_t until = now;
        bool is_edge = capture_take_unfiltered(&until);
        while (left && (int16_t)(until - sample_at) >= 0) {
            bits >>= 1;
            if (level)
                bits |= 0x8000;
            sample_at += bit_cycles;
            if (--left == 0)
                deliver(bits);
        }
        if (!is_edge)
            break;
        level = !level;
        if (level && left == SHAPE.bits_to_stop) {
            left = 0; // too short for a start bit
        } else if (!level && !left) {
            left = SHAPE.bits_to_stop;
            sample_at = until + bit_cycles / 2;
        }
    }
    rx.bits = bits;
    rx.sample_at = sample_at;
    rx.left = left;
    rx.level = level;
}

// Comes back for the stop bit; on an idle wire, before a character that starts now could end.
static void wake_decoder_in_time(void)
{
    enum { FEWEST = 2, MOST = TICK_COUNTS - 2 };
    int16_t counts = (rx.left ? rx.left - 1 : SHAPE.bits_to_stop - 1) * line.bit_counts + FEWEST;
    if (rx.left)
        counts += (int16_t)(rx.sample_at - clock_count()) / TICK_PRESCALE;
    uint8_t wait = counts > MOST ? MOST : counts < FEWEST ? FEWEST : (uint8_t)counts;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        uint8_t to_top = TICK_COUNTS - NUMBERED(TCNT, TICK_TIMER, );
        NUMBERED(OCR, TICK_TIMER, B) =
            (uint8_t)(wait - to_top + (wait < to_top ? (uint8_t)TICK_COUNTS : 0));
    }
}

RARE_BRANCH(decode)
{
    decode(clock_count());
    wake_decoder_in_time();
}

// All of it is a rare branch, so that even saving the registers can be interrupted.
ISR(NUMBERED(TIMER, TICK_TIMER, _COMPB_vect))
{
    TICK_INTERRUPTS = _BV(OCIE0A);
    TAKE_RARE_BRANCH(decode);
    cli();
    TICK_INTERRUPTS = _BV(OCIE0A) | _BV(OCIE0B);
}

void port_b_open(uint16_t bit_cycles, uint8_t format)
{
    port_b_close();
    TAKE_FORMAT(format);
    line.bit_cycles = bit_cycles;
    line.bit_counts = (bit_cycles + TICK_PRESCALE - 1) / TICK_PRESCALE;
    TCCR1A = line.one_at_match = format & PORT_INVERT_TX ? LOW_AT_MATCH : HIGH_AT_MATCH;
    TCCR1C = _BV(FOC1A);
    line.zero_at_match = line.one_at_match ^ (HIGH_AT_MATCH ^ LOW_AT_MATCH);
    if (format & PORT_RS485) {
        pin_make_output(LINE_DE, false);
        pin_make_output(LINE_RE, true);
    }

    start_receiver();
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        wake_decoder_in_time();
        TICK_INTERRUPTS = _BV(OCIE0A) | _BV(OCIE0B);
    }
}

void port_b_close(void)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        TICK_INTERRUPTS = _BV(OCIE0A);
        TIMSK1 &= (uint8_t)~_BV(OCIE1A);
        TCCR1A = DEV_TX_INVERTED ? LOW_AT_MATCH : HIGH_AT_MATCH;
        TCCR1C = _BV(FOC1A);
    }
    pin_make_output(PIN_DEV_TX, !DEV_TX_INVERTED);
    if (SHAPE.format & PORT_RS485)
        pin_write(LINE_DE, false);
    capture_stop();
}
