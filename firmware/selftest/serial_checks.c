// The edges that hal/'s two ports make.
#include "firmware/selftest/checks.h"
#include "hal/capture.h"
#include "hal/clock.h"
#include "hal/interrupt.h"
#include "hal/port.h"
#include "hal/watchdog.h"

enum { ALTERNATING_BITS = 0x55, SWAN_FIELD_BITS = 11, LIN_BAUD = 9600 };

static const FLASH uint32_t swan_rates[] = {2400, 4800, 9600, 19200, 38400, 57600, 115200};
// The first two make 12 edges, which the capture queue holds.
static const FLASH uint8_t pattern[] = {ALTERNATING_BITS, 0xFF, 0x00, 0x40, 0xAA, 0x81, 0x7E, 0x0F};

static volatile uint8_t sent, to_send, heard, heard_right;

int16_t port_b_next_byte(void)
{
    return sent < to_send ? pattern[sent++] : PORT_NO_BYTE;
}

void port_b_received(uint8_t byte, uint8_t status)
{
    if (heard < sizeof pattern && byte == pattern[heard++] && !(status & PORT_ERRORS))
        heard_right++;
}

static void wait_ms(uint8_t ms)
{
    watchdog_feed();
    for (uint16_t start = clock_ms(); clock_since_ms(start) <= ms;)
        ;
}

// Returns the time at which the pin had that level, or at which the wait was given up.
static uint16_t await_tx(bool level, uint16_t since)
{
    enum { MOST_CYCLES = 60000 };
    uint16_t now;
    do
        now = clock_count();
    while (pin_read(PIN_TX) != level && (uint16_t)(now - since) < MOST_CYCLES);
    return now;
}

static uint32_t in_hundredths_of_a_bit(uint16_t cycles)
{
    return cycles * 100ul / BIT_CYCLES(LIN_BAUD);
}

// The chip reads its own transmit pin, with the tick kept out.
void check_lin_break(void)
{
    report_words(WORDS("The next line is a LIN break, so it may show as junk.\n"));
    port_a_open(PORT_A_BIT_CYCLES(LIN_BAUD), PORT_8_BITS);
    report_queue(ALTERNATING_BITS);
    uint8_t tick = TICK_INTERRUPTS;
    TICK_INTERRUPTS = 0;
    uint16_t fell;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        port_a_send_break();
        fell = TCNT1;
    }
    uint16_t rose = await_tx(true, fell), sync_began = await_tx(false, rose);
    TICK_INTERRUPTS = tick;
    wait_ms(10);
    report_open(false);

    report_words(WORDS("\nLIN break from the USART"));
    report_figure((struct figure){in_hundredths_of_a_bit(rose - fell), 1300, 1350, 2},
                  WORDS("bits"));
    report_words(WORDS("LIN delimiter"));
    report_figure((struct figure){in_hundredths_of_a_bit(sync_began - rose), 100, 150, 2},
                  WORDS("bits"));
}

bool check_jumper(void)
{
    pin_make_input(PIN_CAPTURE, true);
    pin_make_output(PIN_DEV_TX, false);
    wait_ms(1);
    bool follows = !pin_read(PIN_CAPTURE);
    pin_write(PIN_DEV_TX, true);
    wait_ms(1);
    follows &= pin_read(PIN_CAPTURE);
    report_words(WORDS("Jumper from D9 to D8"));
    if (!report_figure((struct figure){follows, 1, 1, 0}, WORDS("found")))
        report_words(
            WORDS("Join D9 to D8 with a wire, and press reset. Timer1's checks need it.\n"));
    return follows;
}

// The pin's synchroniser and the noise canceller lie between a compare match and its stamp.
void check_capture(void)
{
    enum { EDGES = 8, LEAD_CYCLES = 500 };
    uint16_t least = UINT16_MAX, most = 0;
    TCCR1A = _BV(COM1A1) | _BV(COM1A0);
    TCCR1C = _BV(FOC1A);
    capture_start(false);
    for (uint8_t edge = 0; edge < EDGES; edge++) {
        uint16_t due, stamp;
        ATOMIC_BLOCK(ATOMIC_FORCEON) {
            OCR1A = due = TCNT1 + LEAD_CYCLES + edge;
            TCCR1A = _BV(COM1A1) | (edge % 2 ? _BV(COM1A0) : 0);
        }
        wait_ms(1);
        uint16_t delay = capture_take(&stamp) ? stamp - due : UINT16_MAX;
        least = delay < least ? delay : least;
        most = delay > most ? delay : most;
    }
    capture_stop();
    report_words(WORDS("Timer1's edge to its capture"));
    report_figure((struct figure){most, 4, 10, 0}, WORDS("cycles"));
    report_words(WORDS("Spread of that over 8 edges"));
    report_figure((struct figure){most - least, 0, 1, 0}, WORDS("cycles"));
}

static void send_pattern(uint8_t count, uint32_t baud)
{
    sent = heard = heard_right = 0;
    to_send = count;
    port_b_start_sending();
    wait_ms((uint8_t)((count + 2) * 1000ul * SWAN_FIELD_BITS / baud));
}

// From the first field's start bit to the second's, in hundredths of a bit. With the decoder off,
// the edges stay in the queue.
static uint32_t field_length(uint32_t baud)
{
    enum { EDGES_IN_FIELD = 10 };
    TICK_INTERRUPTS = _BV(OCIE0A);
    send_pattern(2, baud);
    uint32_t cycles = 0;
    uint16_t last = 0, stamp;
    for (uint8_t edge = 0; edge <= EDGES_IN_FIELD; edge++) {
        if (!capture_take(&stamp))
            return 0;
        cycles += edge ? (uint16_t)(stamp - last) : 0;
        last = stamp;
    }
    return cycles * (baud / 100) / (F_CPU / 10000);
}

static void name_line(words what, uint32_t baud)
{
    report_words(what);
    report_number(baud, 0);
}

void check_swan_fields(void)
{
    for (uint8_t i = 0; i < LENGTH_OF(swan_rates); i++) {
        uint32_t baud = swan_rates[i];
        uint16_t bit_cycles = (uint16_t)PORT_B_BIT_CYCLES(baud);
        port_b_open(bit_cycles, SWAN_PORT_FORMAT);
        uint32_t length = field_length(baud);
        name_line(WORDS("SWAN field at "), baud);
        report_figure((struct figure){length, 1089, 1111, 2}, WORDS("bits"));
        if (!PORT_B_CAN_WITH_ECHO(baud))
            continue;
        port_b_open(bit_cycles, SWAN_PORT_FORMAT);
        send_pattern(sizeof pattern, baud);
        name_line(WORDS("SWAN fields read back at "), baud);
        report_figure((struct figure){heard_right, sizeof pattern, sizeof pattern, 0},
                      WORDS("right"));
    }
    port_b_close();
}
