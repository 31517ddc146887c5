#include "support/loaders.h"

#include <sim_avr.h>
#include <stdlib.h>
#include <string.h>

#include "support/budgets.h"
#include "support/console.h"

struct board *unit;
struct transfer_port unit_port;

static uint16_t image_code;

static bool is_on_lin(void)
{
    return unit != board;
}

void unit_set_power(bool on)
{
    set("%schip.power=%d", is_on_lin() ? "node1." : "", on);
}

void unit_power_up(text board_name, text bus)
{
    if (strcmp(bus, "lin") == 0) {
        console_power_up("nano/bridge");
        attach(format("build/%s/fan-lin.elf", board_name));
        expect_ok("lin open 19200");
        unit = node(1);
    } else {
        modbus_power_up(format("%s/fan-modbus", board_name));
        unit = board;
    }
    host_line_open();
    unit_set_power(false);
    text loader = format("build/%s/loader-%s.hex", board_name, bus);
    skip_if_too_big(loader);
    // A later compiler can also make the image too big to lie beside it.
    if (!chip_load_bootloader(unit->chip, loader) && !sizes_have_budgets() &&
        strstr(rig->error, "bytes of flash"))
        skip();
    assert_string_equal(rig->error, "");
    unit_set_power(true);
    run(MS(200));
    unit_port = host_line_port(is_on_lin() ? 1 : modbus.address);
    image_code = unit_get(R_IMAGE_CODE);
}

uint16_t unit_get(uint16_t address)
{
    if (!is_on_lin())
        return get(address);
    text answer = ask("lin get %u %u", unit_port.route.unit, address);
    expect_contains(answer, "\nok\n");
    return (uint16_t)strtoul(strchr(answer, ':') + 1, NULL, 10);
}

bool unit_takes(uint16_t address, uint16_t value)
{
    if (is_on_lin())
        return strcmp(ask("lin set %u %u %u", unit_port.route.unit, address, value), "ok\n") == 0;
    text request =
        format("06 %02X %02X %02X %02X", address >> 8, address & 0xFF, value >> 8, value & 0xFF);
    return strcmp(modbus_ask(request), request) == 0;
}

void unit_enter_loader(void)
{
    assert_true(unit_takes(R_UPDATE, 4321));
    run(MS(150));
    assert_true(chip_is_in_bootloader(unit->chip));
}

struct transfer_image unit_image(uint16_t length, uint8_t seed)
{
    const struct image *built = unit->chip->image;
    uint8_t *bytes = rig_alloc(rig, length);
    for (uint32_t at = 0; at < length; at++)
        bytes[at] = at < built->flash_size ? built->flash[at] : (uint8_t)(at * at / 7 + seed);
    return (struct transfer_image){bytes, length, image_code};
}

struct transfer_image unit_whole_image(uint8_t seed)
{
    enum { ROOM_IN_32_KB = 32768 - 2304 };
    uint32_t length = (unit->chip->image->flash_size / 256 + 2) * 256;
    return unit_image((uint16_t)(length < ROOM_IN_32_KB ? length : ROOM_IN_32_KB), seed);
}

bool unit_holds(const struct transfer_image *image)
{
    return memcmp(unit->chip->avr->flash, image->bytes, image->length) == 0;
}
