#include "support/master.h"

#include <stdlib.h>
#include <string.h>

#include "support/imotion.h"
#include "support/modbus.h"
#include "support/shell.h"

static enum bus chosen_bus;
static bool is_chosen;
static const struct serial_format imotion_line = {115200, PARITY_NONE, 1};
static struct sender *imotion_sender;
static struct bytes imotion_reply;

static void on_imotion_byte(void *context, struct serial_byte byte)
{
    (void)context;
    imotion_reply.data[imotion_reply.count++ % 8] = byte.value;
}

// The choice goes with its board, so that no test leans on the one before it.
static void forget_bus(void *context)
{
    (void)context;
    is_chosen = false;
}

static enum bus bus(void)
{
    if (!is_chosen)
        fail_msg("this board was not powered up by master_power_up() or master_use()");
    return chosen_bus;
}

void master_power_up(enum bus chosen, text board_name)
{
    static const text images[] = {"fan-lin", "fan-modbus", "fan-imotion"};
    master_use(chosen, format("%s/%s", board_name, images[chosen]));
}

void master_use(enum bus chosen, text image)
{
    if (chosen == MODBUS) {
        modbus_power_up(image);
    } else {
        power_up(image);
        if (chosen == IMOTION) {
            imotion_sender = sender_new(net("rx"), "the test");
            receiver_new(net("tx"), &imotion_line, on_imotion_byte, NULL);
        }
        run(MS(100));
    }
    chosen_bus = chosen;
    is_chosen = true;
    rig_defer(rig, forget_bus, NULL);
}

static const uint8_t *ask_imotion(uint8_t command, uint16_t first, uint16_t second)
{
    struct bytes request =
        hex(with_imotion_checksum(format("A5 %02X %02X %02X %02X %02X", command, first & 0xFF,
                                         first >> 8, second & 0xFF, second >> 8)));
    imotion_reply.count = 0;
    sender_bytes(imotion_sender, &imotion_line, request.data, request.count);
    run(MS(4));
    assert_int_equal(imotion_reply.count, 7);
    return imotion_reply.data;
}

static struct bytes ask_lin(text request)
{
    lin_send(0x3C, request);
    run(MS(2));
    struct bytes reply = hex(lin_read_raw(0x3D));
    assert_true(lin_host_heard_frame(board->lin_host));
    assert_int_equal(reply.data[2], hex(request).data[2] + 0x40);
    return reply;
}

uint16_t master_get(uint16_t address)
{
    if (bus() == MODBUS)
        return get(address);
    if (bus() == IMOTION) {
        const uint8_t *reply = ask_imotion(0x52, address, 0);
        assert_int_equal(reply[4], 0);
        return (uint16_t)(reply[1] | reply[2] << 8);
    }
    struct bytes reply =
        ask_lin(format("7F 03 22 %02X %02X FF FF FF", address >> 8, address & 0xFF));
    return (uint16_t)(reply.data[5] << 8 | reply.data[6]);
}

void master_put(uint16_t address, uint16_t value)
{
    if (bus() == MODBUS)
        put(address, value);
    else if (bus() == IMOTION)
        assert_int_equal(ask_imotion(0x57, address, value)[4], 0);
    else
        ask_lin(format("7F 05 2E %02X %02X %02X %02X FF", address >> 8, address & 0xFF, value >> 8,
                       value & 0xFF));
}

void command_fan_at(uint8_t number, uint16_t mode, uint16_t target)
{
    if (bus() == LIN && number == 1 && mode != MODE_EXTERNAL) {
        lin_command_fan(target, (uint8_t)mode);
    } else if (bus() == MODBUS) {
        put_pair(in_page(number, R_MODE), mode, target);
    } else {
        master_put(in_page(number, R_TARGET), target);
        master_put(in_page(number, R_MODE), mode);
    }
}

void master_command(uint16_t mode, uint16_t target)
{
    command_fan_at(1, mode, target);
}

struct fan_status master_status(void)
{
    if (bus() == LIN)
        return lin_fan_status();
    bool as_longwell = bus() == MODBUS && described(board->description, "ADC_SUPPLY");
    return (struct fan_status){.rpm = master_get(as_longwell ? 0xD003 : R_RPM),
                               .faults = master_get(as_longwell ? 0xD007 : R_FAULTS)};
}

bool master_hears_motor_on(void)
{
    return ask_imotion(0x03, 0, 0)[3];
}

void master_poll(double seconds)
{
    for (sim_time end = rig->now + SECONDS(seconds); rig->now < end;) {
        sim_time next = rig->now + MS(500);
        master_get(R_STATE);
        if (rig->now < end)
            run_until(next < end ? next : end);
    }
}

double master_await_relay(bool closed, double most_s)
{
    sim_time start = rig->now;
    while (net("fault")->level != closed && rig->now < start + SECONDS(most_s))
        master_poll(0.25);
    assert_int_equal(net("fault")->level, closed);
    return IN_SECONDS(rig->now - start);
}

void master_await_saved(void)
{
    for (sim_time limit = rig->now + longest_save(); master_get(R_SAVING); run(MS(20)))
        assert_true(rig->now < limit);
}

void cut_power(double seconds)
{
    set("chip.power=0");
    run(SECONDS(seconds));
    set("chip.power=1");
    run(MS(100));
}

double sent_duty(void)
{
    enum { SAMPLES = 64 };
    double sum = 0;
    for (uint8_t i = 0; i < SAMPLES; i++, run(MS(1)))
        sum += board->fan->duty;
    return sum * 100 / SAMPLES;
}

bool lin_is_asleep(void)
{
    return board->chip->state == CHIP_POWER_DOWN && !net("lin_en")->level;
}

void lin_send_sleep(void)
{
    lin_send(0x3C, "00 FF FF FF FF FF FF FF");
}

void load_eeprom(text name, uint16_t address)
{
    size_t size;
    uint8_t *eeprom = eeprom_bytes(board->chip, &size);
    text pairs = shell_ok("grep -v '^#' sim-tests/fixtures/%s", name);
    for (char *end;; pairs = end) {
        uint8_t byte = (uint8_t)strtoul(pairs, &end, 16);
        if (end == pairs)
            return;
        assert_true(address < size);
        eeprom[address++] = byte;
    }
}

void master_expect_speed(double rpm, double seconds)
{
    for (uint16_t look = 0; look < seconds * 10; look++) {
        master_poll(0.1);
        expect_near(board->fan->rpm, rpm, rpm * 0.02);
    }
}

void master_expect_no_fault_so_far(void)
{
    assert_int_equal(master_get(R_PAST_CAUSES) & ~(CANNOT_REACH | STILL_TURNING), 0);
}
