// Gives one fan a new image over its bus.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/fanwire/clock.h"
#include "tools/fanwire/commands.h"
#include "tools/fanwire/fail.h"
#include "tools/fanwire/hex_image.h"
#include "tools/fanwire/progress.h"
#include "tools/fanwire/remote.h"
#include "tools/fanwire/wall.h"

// From the reply that agrees to an update until the loader listens, and likewise the new image.
#define HANDOVER_S 0.15

enum { TRIES = 10 };

static bool show(double share_done)
{
    progress_show(share_done, text_of("sending, from %.0f %%", (int32_t)(share_done * 10) * 10.0));
    return !is_interrupted();
}

static void check_bus(const struct options *options, const struct hex_image *image)
{
    const char *path = options->words[1];
    if (options->route.via == VIA_IMOTION)
        fail(EXIT_WRONG_CALL, "updates go over Modbus or LIN");
    if (options->route.serial)
        fail(EXIT_WRONG_CALL, "a loader is reached by its address, so give --unit");
    if (strcmp(image->name, remote_image_name(&options->route)) != 0)
        fail(EXIT_WRONG_CALL, "%s is %s, and a unit on this bus takes %s; nothing was erased", path,
             image->name, remote_image_name(&options->route));
}

static void check_board(const struct hex_image *image, uint16_t code)
{
    if (code != image->flash.code)
        fail(EXIT_REFUSED,
             "the image is for board %s, with an %s at %u Hz, and this fan is another; nothing "
             "was erased",
             image->board, image->chip, image->clock_hz);
}

static void check_fan(const struct snapshot *seen, const struct hex_image *image)
{
    if (!seen->has[REGISTER_INDEX(has_loader)] || !seen->is.has_loader)
        fail(EXIT_REFUSED, "this fan has no loader; flash it once with BOOTLOADER=fanwire and an "
                           "ISP programmer");
    check_board(image, seen->is.image_code);
    if (seen->is.update_lock)
        fail(EXIT_REFUSED, "its update_lock is set, which only its factory pin clears");
    if (image->given_serial && image->given_serial != snapshot_serial(seen))
        fail(EXIT_REFUSED,
             "the image would change this fan's serial number from 0x%08X to 0x%08X; build it "
             "without SERIAL",
             snapshot_serial(seen), image->given_serial);
}

// Two loaders at one address could not be told apart again. A fan with a longer reply delay gives
// way to the other's reply, so only a search by serial number shows it.
static bool is_address_shared(const struct transfer_port *port)
{
    static struct wall wall;
    if (remote_is_shared())
        return true;
    return port->line && (wall_hears_second_reply(port->line) ||
                          (wall_scan(port->line, &wall) && wall_is_shared(&wall, port->unit)));
}

// A reply that is lost leaves us asking the loader, which is busy to all else.
static void enter_loader(const struct transfer_port *port)
{
    for (uint8_t tries = 0; tries < TRIES; tries++) {
        remote_try_write(REGISTER_INDEX(update), (uint16_t)rows[REGISTER_INDEX(update)].most);
        clock_sleep(HANDOVER_S);
        if (transfer_greet(port, &(uint16_t){0}))
            return;
    }
    fail(EXIT_REFUSED, "the fan does not enter its loader: is it saving settings, or setting up "
                       "its driver chip? Nothing was erased");
}

// An image keeps its command in RAM, but a new one may look for it in another place.
static void give_command_again(const struct snapshot *before)
{
    const uint16_t command[] = {before->is.mode, before->is.target};
    if (remote_get(REGISTER_INDEX(mode)) != command[0] ||
        remote_get(REGISTER_INDEX(target)) != command[1])
        remote_write(REGISTER_INDEX(mode), 2, command);
}

void command_update(const struct options *options)
{
    struct hex_image image = hex_image_read(options->words[1]);
    struct snapshot before = {0};
    check_bus(options, &image);
    bool runs_image = remote_connect_or_find_loader(&options->route);
    struct transfer_port port = remote_loader_port();
    port.show = show;
    if (runs_image) {
        remote_read(&before, 0, FIRST_CONTROL);
        remote_read(&before, FIRST_CONTROL, FIRST_SETTING);
        check_fan(&before, &image);
        if (is_address_shared(&port))
            fail(EXIT_REFUSED, "several fans seem to have this address; nothing was erased");
        enter_loader(&port);
    }

    if (!transfer_carries_blocks(&port))
        fail(EXIT_REFUSED,
             "long frames do not reach unit %u: does the adapter pause inside them, or another "
             "unit share the address? Nothing was erased",
             port.unit);
    if (!runs_image && image.given_serial)
        warn("the fan will have this image's serial number, 0x%08X", image.given_serial);

    const char *error = transfer_run(&port, &image.flash);
    progress_clear();
    if (error)
        fail(is_interrupted() ? EXIT_INTERRUPTED : EXIT_REFUSED, "unit %u: %s%s", port.unit, error,
             strstr(error, "erased") ? ""
                                     : ". Unless it has a whole image, it runs its fan at full "
                                       "speed until this command is given again");
    printf("%u bytes written and checked\n", image.flash.length);
    fflush(stdout);
    clock_sleep(HANDOVER_S);
    remote_connect(&options->route);
    if (runs_image)
        give_command_again(&before);
    printf("unit %u runs %s, %s\n", port.unit, image.name, remote_name());
    if (!runs_image)
        warn("its last command may be lost, so see `fanwire status`");
}
