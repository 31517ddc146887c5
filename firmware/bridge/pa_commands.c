#include "firmware/bridge/bus.h"
#include "firmware/bridge/commands.h"
#include "firmware/bridge/exchange.h"
#include "firmware/bridge/listen.h"
#include "firmware/bridge/pa_packets.h"
#include "hal/clock.h"
#include "hal/port.h"
#include "proto/pa/modem.h"

enum { MOST_PACKET_BYTES = 256, OUR_STATION = 0, REPLY_TIMEOUT_MS = 100, SCAN_TIMEOUT_MS = 30 };

// Longer than any packet; and than any preamble, after which a carrier must have brought bytes.
enum { LONGEST_CARRIER_MS = 200, LONGEST_PREAMBLE_MS = 6 };

#define PACKET (console_scratch + PA_START_BYTES)

static struct pa_config config;

static void open_modem(void)
{
    struct pa_config wanted = {.level = 3, .preambles = 1, .jabber = 64};
    if (arg_is_number())
        wanted.level = (uint8_t)arg_in("a FIFO level", 0, 3);
    if (arg_is_number())
        wanted.preambles = (uint8_t)arg_in("a count", 1, 8);
    if (arg_is_number())
        wanted.jabber = (uint8_t)arg_in("a jabber time", 0, UINT8_MAX);
    wanted.inverted = arg_is(TEXT("inverted"));
    args_end();
    config = wanted;
    pin_make_input(PIN_MODEM_RTS, true);
    bus_open(BUS_PA, PA_BAUD, PORT_8_BITS);
}

static bool carrier_ends_within(uint16_t ms)
{
    for (uint16_t start_ms = clock_ms(); pin_read(PIN_MODEM_CD); bus_poll())
        if (clock_since_ms(start_ms) > ms)
            return false;
    return true;
}

// At the lowest FIFO level there are 80 us to answer UART_RTS in, so this does not sleep.
static void feed_modem(uint16_t left)
{
    uint8_t credit = PA_FIRST_CREDIT;
    exchange.next = console_scratch;
    for (uint16_t fed_ms = clock_ms(); left && !pin_read(PIN_MODEM_CD); bus_poll()) {
        if (clock_since_ms(fed_ms) > LONGEST_CARRIER_MS)
            fail("the modem takes no more: UART_RTS stays low");
        if (port_b_is_sending() || (credit != PA_FIRST_CREDIT && !pin_read(PIN_MODEM_RTS)))
            continue;
        exchange.to_send = credit = left < credit ? (uint8_t)left : credit;
        port_b_start_sending();
        left -= credit;
        credit = pa_credit(&config);
        fed_ms = clock_ms();
    }
    while (port_b_is_sending())
        bus_poll();
}

// Leaves any reply at the start of the scratch memory, as the first of pa_packets.
static void transact(uint16_t length, uint8_t timeout_ms)
{
    bus_require(BUS_PA);
    if (!carrier_ends_within(LONGEST_CARRIER_MS))
        fail("the line is never free: CD stays high");
    exchange.listening = false;
    feed_modem(pa_wrap(&config, console_scratch, length));

    pa_packets_begin();
    for (uint16_t start_ms = clock_ms();
         !pa_packets.count && (exchange.count || clock_since_ms(start_ms) <= timeout_ms);
         bus_poll()) {
        if (exchange.count == EXCHANGE_MOST_BYTES)
            exchange_check(EXCHANGE_BABBLE, 0);
        if (!exchange.count && !carrier_ends_within(LONGEST_PREAMBLE_MS) && !exchange.count) {
            carrier_ends_within(PA_JABBER_SILENCE_MS + LONGEST_CARRIER_MS);
            fail("jabber: the modem cut the packet off; its 3 s of silence are now over");
        }
    }
    if (pa_packets.count && !pa_is_whole(console_scratch, pa_packets.list[0].end))
        fail("wrong CRC: %b", console_scratch, pa_packets.list[0].end);
}

static void send_packet(void)
{
    uint16_t length = arg_bytes(PACKET, 1, MOST_PACKET_BYTES);
    args_end();
    transact(length, REPLY_TIMEOUT_MS);
    if (pa_packets.count)
        say_bytes(console_scratch, pa_packets.list[0].end - PA_CRC_BYTES);
}

static void scan(void)
{
    uint8_t found = 0;
    args_end();
    for (uint8_t station = OUR_STATION + 1; station <= PA_LAST_STATION; station++) {
        PACKET[0] = PA_SHORT_TELEGRAM;
        PACKET[1] = station;
        PACKET[2] = OUR_STATION;
        PACKET[3] = PA_ASK_STATUS;
        bus_check_ctrl_c();
        transact(4, SCAN_TIMEOUT_MS);
        if (pa_packets.count && console_scratch[2] == station) {
            say("station %u\n", station);
            found++;
        }
    }
    say_found(found, 0);
}

static void listen_to_line(void)
{
    uint8_t said = 0;
    uint16_t start = 0;
    args_end_on(BUS_PA);
    pa_packets_begin();
    for (listen_begin(); said < pa_packets.count || listen_goes_on(); bus_poll()) {
        if (said < pa_packets.count) {
            const struct pa_packet *packet = &pa_packets.list[said++];
            uint16_t length = packet->end - start;
            bool whole = pa_is_whole(console_scratch + start, length);
            listen_say_time(packet->at);
            say("%b%{ wrong CRC}\n", console_scratch + start,
                whole ? length - PA_CRC_BYTES : length, whole);
            start = packet->end;
        } else if ((said || pa_packets.dropped) && !pin_read(PIN_MODEM_CD) &&
                   !pa_packets.in_packet) {
            uint8_t dropped = pa_packets.dropped;
            pa_packets_begin();
            start = said = 0;
            listen_say_dropped(dropped);
        }
    }
}

const FLASH struct command pa_commands[] = {
    COMMAND("pa open [LEVEL [PREAMBLES [JABBER]]] [inverted]", "3 1 64 unless given", open_modem),
    COMMAND("pa send BYTE...", "add the CRC, and print any reply", send_packet),
    COMMAND("pa scan", "look for PROFIBUS PA stations", scan),
    COMMAND("pa listen", "print every packet, until a key", listen_to_line),
    END_OF_COMMANDS,
};
