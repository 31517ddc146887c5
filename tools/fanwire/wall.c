#include "tools/fanwire/wall.h"

#include "firmware/fan/registers.h"
#include "proto/modbus/by_serial.h"

// A fan may be set to answer a second late.
#define REPLY_S 1.2
#define PROBE_S 0.06

// Twins may garble a scan, and part in the next.
enum { MOST_SCANS = 8, MOST_ROUNDS = 4, TRIES = 3, MOST_POLLS_FOR_A_SAVE = 40 };

enum scan_end { SCAN_IS_WHOLE, SCAN_FOUND_NONE, SCAN_BROKE_OFF };

static enum scan_end scan_once(const struct rtu_line *line, struct wall *wall)
{
    enum { LONGEST_WINDOW_CHARACTERS = 2 };
    double contest_s = (BY_SERIAL_WINDOWS + 2) * LONGEST_WINDOW_CHARACTERS * line->character_s;
    uint8_t request[] = {BY_SERIAL_ADDRESS, BY_SERIAL_FUNCTION, BY_SERIAL_START_SCAN};
    uint8_t reply[RTU_MOST_BYTES];
    for (wall->count = 0;; request[BY_SERIAL_AT_COMMAND] = BY_SERIAL_GO_ON) {
        int32_t length = rtu_ask(line, request, sizeof request, reply, BY_SERIAL_AT_REST + 1,
                                 contest_s + PROBE_S);
        if (length == RTU_SILENT && !wall->count)
            return SCAN_FOUND_NONE;
        if (length > 0 && reply[BY_SERIAL_AT_COMMAND] == BY_SERIAL_ALL_FOUND)
            return SCAN_IS_WHOLE;
        if (length <= BY_SERIAL_AT_REST || reply[BY_SERIAL_AT_COMMAND] != BY_SERIAL_FOUND ||
            wall->count == MODBUS_LAST_ADDRESS)
            return SCAN_BROKE_OFF;
        wall->units[wall->count++] =
            (struct wall_unit){by_serial_number(reply), reply[BY_SERIAL_AT_REST]};
    }
}

bool wall_scan(const struct rtu_line *line, struct wall *wall)
{
    enum scan_end end = SCAN_BROKE_OFF;
    for (uint8_t scans = 0; scans < MOST_SCANS && end == SCAN_BROKE_OFF; scans++)
        end = scan_once(line, wall);
    return end != SCAN_BROKE_OFF;
}

static size_t count_at(const struct wall *wall, uint8_t address)
{
    size_t count = 0;
    for (size_t i = 0; i < wall->count; i++)
        count += wall->units[i].address == address;
    return count;
}

bool wall_is_shared(const struct wall *wall, uint8_t address)
{
    return count_at(wall, address) > 1;
}

bool wall_is_taken(const struct rtu_line *line, uint8_t address, bool is_patient)
{
    uint8_t message[RTU_MOST_BYTES] = {MODBUS_READ_HOLDING, 0, 0, 0, 1};
    return rtu_ask_unit(line, 0, address, message, 5, 4, is_patient ? REPLY_S : PROBE_S) !=
           RTU_SILENT;
}

bool wall_hears_second_reply(const struct rtu_line *line)
{
    enum { MOST_GLITCHES = 2 };
    uint8_t heard = 0;
    while (heard < UINT8_MAX && line->next_byte(PROBE_S) >= 0)
        heard++;
    return heard > MOST_GLITCHES;
}

static bool move(const struct rtu_line *line, struct wall_unit *unit, uint8_t address)
{
    for (uint8_t tries = 0; tries < TRIES; tries++) {
        uint8_t message[RTU_MOST_BYTES] = {MODBUS_WRITE_ONE, 0, BY_SERIAL_ADDRESS_REGISTER, 0,
                                           address};
        if (rtu_ask_unit(line, unit->serial, 0, message, 5, 5, REPLY_S) >= 5) {
            unit->address = address;
            return true;
        }
    }
    return false;
}

// The block runs on to the nonce, in which twins differ: so they garble it.
static bool is_alone_and_saved(const struct rtu_line *line, const struct wall_unit *unit)
{
    enum { FIRST = REGISTER_INDEX(saving), COUNT = REGISTER_INDEX(nonce) - FIRST + 1 };
    for (uint8_t polls = 0; polls < MOST_POLLS_FOR_A_SAVE; polls++) {
        uint8_t message[RTU_MOST_BYTES] = {MODBUS_READ_HOLDING, 0, FIRST, 0, COUNT};
        if (rtu_ask_unit(line, 0, unit->address, message, 5, 2 + 2 * COUNT, REPLY_S) <= 0)
            return false;
        // Another maker's unit has no such registers.
        if (message[0] != MODBUS_READ_HOLDING || !modbus_word(message + 2))
            return true;
    }
    return false;
}

// Returns whether all is well, or sets `error` if another round would not help. `is_crowded` keeps
// the addresses at which a unit did not answer alone: one that takes no part may be there too.
static bool number_once(const struct rtu_line *line, struct wall *wall, uint8_t next,
                        bool *is_crowded, const char **error)
{
    bool is_well = true, was_free[UINT8_MAX + 1] = {0};
    for (struct wall_unit *unit = wall->units; unit < wall->units + wall->count; unit++) {
        if (unit->address != DEFAULT_OF_modbus_address && !wall_is_shared(wall, unit->address) &&
            !is_crowded[unit->address])
            continue;
        while (next <= MODBUS_LAST_ADDRESS &&
               (next == DEFAULT_OF_modbus_address || count_at(wall, next) ||
                wall_is_taken(line, next, false)))
            next++;
        if (next > MODBUS_LAST_ADDRESS) {
            *error = "no free address is left; begin at a lower one";
            return false;
        }
        was_free[next] = true;
        is_well &= move(line, unit, next++);
    }
    for (size_t i = 0; i < wall->count; i++) {
        uint8_t address = wall->units[i].address;
        is_crowded[address] = !is_alone_and_saved(line, &wall->units[i]) ||
                              (!was_free[address] && wall_hears_second_reply(line));
        is_well &= !is_crowded[address];
    }
    return is_well;
}

const char *wall_number(const struct rtu_line *line, struct wall *wall, uint8_t first)
{
    const char *error = NULL;
    bool is_crowded[UINT8_MAX + 1] = {0};
    for (uint8_t round = 0; round < MOST_ROUNDS && !error; round++) {
        if (!wall_scan(line, wall))
            return "the replies to the scan stay garbled: check the line's bias and termination";
        if (wall->count && number_once(line, wall, first, is_crowded, &error))
            return NULL;
    }
    return error         ? error
           : wall->count ? "not every fan answers alone at its address, and has saved that"
                         : "no fan answers the scan: check the rate and parity. Older images, and "
                           "those for small chips, take no part in it";
}
