#include "host/stepper-lin/master.h"

#include <math.h>

enum fake_level hw2, external_switch;

// An open input follows the probe through its resistor, which takes a while.
static void follow_probe(void)
{
    static enum fake_level open_level;
    static uint64_t agreed_at;
    if (fake.now - agreed_at > 400 * FAKE_US)
        open_level = fake_pin(PROBE_PIN);
    if (open_level == fake_pin(PROBE_PIN))
        agreed_at = fake.now;
    fake_set_pin(HW2_PIN, hw2 == FAKE_OPEN ? open_level : hw2);
    fake_set_pin(SWITCH_PIN, external_switch == FAKE_OPEN ? open_level : external_switch);
}

// A 100k NTC with a B of 4450 under 10k.
void set_celsius(double celsius)
{
    double ohms = 100e3 * exp(4450 * (1 / (celsius + 273.15) - 1 / 298.15));
    fake.adc[NTC_INPUT] = (uint16_t)lround(1024 * ohms / (ohms + 10e3));
    fake_run_ms(10);
}

void set_volts(double volts)
{
    fake.adc[SUPPLY_INPUT] = (uint16_t)lround(volts / 11 / 5 * 1024);
    fake_run_ms(10);
}

void assign_ids(void)
{
    lin_send(REQUEST, "80 91 00 81 0E 40 10 60");
    lin_send(REQUEST, "80 91 00 02 56 62 E9 E5");
    lin_send(REQUEST, "80 91 00 A8 A1 86 1A 6A");
}

void power_on(void)
{
    fake_power_on();
    fake_run_ms(10);
    assign_ids();
}

void new_board(void)
{
    fake_new_board();
    fake.each_pass = follow_probe;
    hw2 = FAKE_HIGH;
    external_switch = FAKE_OPEN;
    set_celsius(25);
    set_volts(12);
    lin_is_classic = true;
    lin_set_baud(19200);
    power_on();
}

void set_parameters(text bytes)
{
    lin_send(REQUEST, format("80 89 F0 %s", bytes));
}

void begin(text parameters)
{
    new_board();
    expect_text(lin_read(STATUS), "70 C0");
    set_parameters(parameters);
}

void move_to(int32_t position)
{
    lin_send(POSITION, format("%02X %02X", (uint16_t)position >> 8, position & 0xFF));
}

int16_t position_after(uint32_t ms)
{
    uint64_t end = fake.now + (uint64_t)ms * FAKE_MS;
    while (fake.now < end)
        lin_read(ACTUAL_POS);
    struct bytes reply = hex(lin_read(ACTUAL_POS));
    assert_int_equal(reply.count, 4);
    return (int16_t)(reply.data[1] << 8 | reply.data[2]);
}

text ask(uint8_t command, uint8_t address)
{
    lin_send(REQUEST, format("80 %02X %02X FF FF FF FF FF", 0x80 | command, 0x80 | address));
    return lin_read(RESPONSE);
}

uint8_t full_status_byte(uint8_t at)
{
    struct bytes reply = hex(ask(0x01, 0x70));
    assert_int_equal(reply.count, 8);
    return reply.data[at];
}

bool is_driver_on(void)
{
    return fake_pin(DRIVER_OFF_PIN) == FAKE_LOW;
}
