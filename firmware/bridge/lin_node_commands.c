// LIN's diagnostic services.
#include <string.h>

#include "firmware/bridge/bus.h"
#include "firmware/bridge/commands.h"
#include "firmware/bridge/lin_bus.h"
#include "firmware/fan/registers.h"
#include "proto/lin/diagnostic.h"

// A node may take 50 ms over a request, so a reply is asked for more than once.
enum { REPLY_TRIES = 8, COLLISION_PROBES = 8 };
enum { MOST_PARAMETERS = LIN_MOST_BYTES - LIN_AT_PARAMETERS };

#define REPLY lin_master_data(&lin_master)
#define REPLY_PARAMETERS (REPLY + LIN_AT_PARAMETERS)

static enum lin_outcome ask(uint8_t nad, uint8_t service, const uint8_t *parameters, uint8_t count,
                            uint8_t tries)
{
    uint8_t frame[LIN_MOST_BYTES];
    memset(frame, LIN_PADDING, sizeof frame);
    frame[LIN_AT_NAD] = nad;
    frame[LIN_AT_LENGTH] = 1 + count;
    frame[LIN_AT_SERVICE] = service;
    memcpy(frame + LIN_AT_PARAMETERS, parameters, count);
    enum lin_outcome outcome = lin_bus_transfer(LIN_MASTER_REQUEST_ID, frame, sizeof frame, true);
    if (outcome != LIN_GOOD)
        return outcome;
    do
        outcome = lin_bus_transfer(LIN_SLAVE_RESPONSE_ID, NULL, LIN_MOST_BYTES, true);
    while (outcome == LIN_NO_RESPONSE && --tries);
    return outcome;
}

static void request(uint8_t nad, uint8_t service, const uint8_t *parameters, uint8_t count)
{
    bus_require(BUS_LIN);
    lin_bus_check(ask(nad, service, parameters, count, REPLY_TRIES));
    uint8_t refusal = REPLY_PARAMETERS[1];
    if (REPLY[LIN_AT_SERVICE] == LIN_NEGATIVE)
        fail("the node refuses: %{not supported|busy|no such register, or value out of range} "
             "(code 0x%x)",
             refusal == LIN_OUT_OF_RANGE ? 2 : refusal == LIN_BUSY, refusal);
    if (REPLY[LIN_AT_SERVICE] != (uint8_t)(service + LIN_POSITIVE))
        fail("the reply is to another request: %b", REPLY, LIN_MOST_BYTES);
}

static uint8_t arg_nad(void)
{
    return (uint8_t)arg_in("a node address", 1, LIN_NAD_ANY);
}

// Wildcards for the supplier and the function.
static void put_any_product(uint8_t *at)
{
    memset(at, 0xFF, 4);
    at[1] = LIN_ANY_SUPPLIER >> 8;
}

static bool is_collision(enum lin_outcome outcome)
{
    return outcome > LIN_NO_RESPONSE;
}

// Two nodes that say the same thing sound like one. But no two of ours have the same nonce.
static bool is_shared(uint8_t nad)
{
    uint8_t address[] = {0, REGISTER_INDEX(nonce)};
    enum lin_outcome outcome = LIN_GOOD;
    for (uint8_t probe = 0; probe < COLLISION_PROBES && outcome == LIN_GOOD; probe++)
        outcome = ask(nad, LIN_READ_REGISTER, address, sizeof address, 1);
    return is_collision(outcome);
}

static void say_identity(void)
{
    const uint8_t *ids = REPLY_PARAMETERS;
    say("node %u: ", REPLY[LIN_AT_NAD]);
    say("supplier %w, function %w, variant %u\n", ids[1] << 8 | ids[0], ids[3] << 8 | ids[2],
        ids[4]);
}

static void identify(void)
{
    uint8_t nad = arg_nad(), parameters[MOST_PARAMETERS] = {0};
    put_any_product(parameters + 1);
    args_end();
    request(nad, LIN_READ_BY_IDENTIFIER, parameters, sizeof parameters);
    say_identity();
    if (is_shared(nad))
        fail_shared(nad);
}

static void scan(void)
{
    uint8_t nad = args_left() ? arg_nad() : 1, last = args_left() ? arg_nad() : LIN_LAST_NAD;
    uint8_t parameters[MOST_PARAMETERS] = {0}, found = 0, shared = 0;
    put_any_product(parameters + 1);
    args_end_on(BUS_LIN);
    for (; nad <= last && nad <= LIN_LAST_NAD; nad++) {
        enum lin_outcome outcome =
            ask(nad, LIN_READ_BY_IDENTIFIER, parameters, sizeof parameters, 2);
        bus_check_ctrl_c();
        if (outcome < LIN_NO_RESPONSE)
            lin_bus_check(outcome);
        if (outcome == LIN_GOOD)
            say_identity();
        found += outcome != LIN_NO_RESPONSE;
        if (is_collision(outcome) || (outcome == LIN_GOOD && is_shared(nad)))
            shared = nad;
    }
    say_found(found, shared);
}

static void assign_nad(void)
{
    uint8_t nad = arg_nad(), parameters[MOST_PARAMETERS];
    put_any_product(parameters);
    parameters[4] = (uint8_t)arg_in("a new node address", 1, LIN_LAST_NAD);
    args_end_on(BUS_LIN);
    if (is_shared(nad))
        fail_shared(nad);
    request(nad, LIN_ASSIGN_NAD, parameters, sizeof parameters);
}

static void assign_frames(void)
{
    uint8_t nad = arg_nad(), parameters[MOST_PARAMETERS];
    parameters[0] = (uint8_t)arg_in("a frame's index", 0, UINT8_MAX);
    for (uint8_t i = 1; i < sizeof parameters; i++)
        parameters[i] =
            (i > 1 && !args_left()) || arg_is(TEXT("keep")) ? LIN_KEEP_PID
            : arg_is(TEXT("none"))
                ? 0
                : with_parity((uint8_t)arg_in("a frame ID", 0, LIN_MASTER_REQUEST_ID - 1));
    args_end();
    request(nad, LIN_ASSIGN_FRAME_IDS, parameters, sizeof parameters);
}

// A node replies at once and then takes its time over the EEPROM. Ours say when they have
// finished; any other gets a fixed time.
static void save(void)
{
    enum { OTHERS_SAVE_MS = 400, POLL_MS = 50, MOST_POLLS = 40 };
    uint8_t nad = arg_nad(), address[] = {0, REGISTER_INDEX(saving)};
    args_end();
    request(nad, LIN_SAVE_CONFIGURATION, &nad, 0);
    for (uint8_t polls = MOST_POLLS; polls; polls--) {
        bus_pause_ms(POLL_MS);
        if (ask(nad, LIN_READ_REGISTER, address, sizeof address, REPLY_TRIES) != LIN_GOOD ||
            REPLY[LIN_AT_SERVICE] != LIN_READ_REGISTER + LIN_POSITIVE) {
            bus_pause_ms(OTHERS_SAVE_MS);
            return;
        }
        if (!REPLY_PARAMETERS[3])
            return;
    }
    fail("the node has not saved yet; its causes say if it is holding saves back");
}

static void get_registers(void)
{
    uint8_t nad = arg_nad();
    uint16_t address = arg_register();
    uint8_t count = args_left() ? (uint8_t)arg_in("a count", 1, UINT8_MAX) : 1;
    args_end();
    for (; count; count--, address++) {
        request(nad, LIN_READ_REGISTER, (uint8_t[]){address >> 8, (uint8_t)address}, 2);
        say_register(address, (uint16_t)REPLY_PARAMETERS[2] << 8 | REPLY_PARAMETERS[3]);
    }
}

static void set_register(void)
{
    uint8_t nad = arg_nad();
    uint16_t address = arg_register();
    uint16_t value = arg_value();
    uint8_t parameters[] = {address >> 8, (uint8_t)address, value >> 8, (uint8_t)value};
    args_end();
    request(nad, LIN_WRITE_REGISTER, parameters, sizeof parameters);
}

static void any_service(void)
{
    uint8_t nad = arg_nad(), bytes[1 + MOST_PARAMETERS];
    uint8_t count = (uint8_t)arg_bytes(bytes, 1, sizeof bytes);
    args_end();
    request(nad, bytes[0], bytes + 1, count - 1);
    say_bytes(REPLY, LIN_MOST_BYTES);
}

const FLASH struct command lin_node_commands[] = {
    COMMAND("lin scan [FIRST [LAST]]", "look for nodes", scan),
    COMMAND("lin id NAD", "read a node's identity", identify),
    COMMAND("lin nad NAD NEW", "assign a node address", assign_nad),
    COMMAND("lin frames NAD INDEX ID|keep|none...", "assign up to four frame IDs", assign_frames),
    COMMAND("lin save NAD", "make the node keep those", save),
    COMMAND("lin get NAD REGISTER [COUNT]", "a fan's registers", get_registers),
    COMMAND("lin set NAD REGISTER VALUE", "", set_register),
    COMMAND("lin diag NAD SERVICE BYTE...", "any single-frame request, in hex", any_service),
    END_OF_COMMANDS,
};
