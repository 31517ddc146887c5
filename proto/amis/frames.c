#include "proto/amis/frames.h"

#include <string.h>

enum { AT_COMMAND, AT_ADDRESS, AT_PARAMETERS };

static bool is_for_us(const struct amis_node *node, uint8_t address_byte)
{
    return address_byte == (AMIS_ONE_NODE | amis_node_address(node));
}

static void assign_ids(const uint8_t *parameters, uint8_t *pids)
{
    for (uint8_t place = 0; place < 4; place++) {
        uint16_t entry =
            (uint16_t)((uint16_t)parameters[place + 1] << 8 | parameters[place]) >> 2 * place;
        uint8_t pointer = entry & 0x0F, id = entry >> 4 & LIN_ID_MASK;
        // The reserved identifiers stay what they are.
        if (pointer < AMIS_POINTERS)
            pids[pointer] = id < LIN_MASTER_REQUEST_ID ? with_parity(id) : 0;
    }
}

static void take_short_positions(struct amis_node *node, const uint8_t *data, uint8_t count)
{
    uint8_t ours = AMIS_SHORT_ONE_NODE | (amis_node_address(node) & 0x0F);
    for (uint8_t i = 0; i < count; i++, data += 2) {
        bool to_all = count == 1 && !(data[0] & AMIS_SHORT_ONE_NODE);
        if (node->params.mode & AMIS_STEP_MODE || !(to_all || (data[0] & 0x1F) == ours))
            continue;
        // Eleven signed bits of half steps, into sixteenths.
        uint8_t high = data[0] & 0x80 ? 0xC0 : 0x00;
        uint8_t position[] = {high | (data[0] & 0xE0) >> 2 | data[1] >> 5, (uint8_t)(data[1] << 3)};
        amis_node_event(node, AMIS_ON_SET_POSITION, position);
    }
}

static void obey(struct amis_node *node, uint8_t command, const uint8_t *parameters, uint8_t *pids)
{
    static const FLASH uint8_t events[AMIS_COMMANDS] = {
        [AMIS_GOTO_SECURE] = AMIS_ON_GOTO_SECURE,
        [AMIS_HARD_STOP] = AMIS_ON_HARD_STOP,
        [AMIS_RESET_POSITION] = AMIS_ON_RESET_POSITION,
        [AMIS_RESET_TO_DEFAULT] = AMIS_ON_RESET_TO_DEFAULT,
        [AMIS_SET_DUAL_POSITION] = AMIS_ON_DUAL_POSITION,
        [AMIS_SET_MOTOR_PARAM] = AMIS_ON_SET_MOTOR_PARAM,
        [AMIS_SET_POSITION] = AMIS_ON_SET_POSITION,
        [AMIS_SOFT_STOP] = AMIS_ON_SOFT_STOP,
    };
    if (command == AMIS_ASSIGN_IDS)
        assign_ids(parameters, pids);
    else if (command == AMIS_SET_OTP)
        amis_node_burn(node, parameters[0] % AMIS_OTP_BYTES, parameters[1]);
    else
        amis_node_event(node, events[command], parameters);
}

// A frame that names its command: `data` starts at that byte.
static enum amis_reply take_command(struct amis_node *node, uint8_t pointer, const uint8_t *data,
                                    uint8_t *pids)
{
    uint8_t command = data[AT_COMMAND] ^ AMIS_APP_COMMAND;
    bool on_0x3c = pointer == AMIS_MASTER_REQUEST, for_us = is_for_us(node, data[AT_ADDRESS]);
    if (pointer >= AMIS_PREPARING && amis_allows(command, AMIS_PREPARE)) {
        if (for_us && command == AMIS_GET_OTP)
            amis_node_event(node, AMIS_ON_GET_OTP, NULL);
        return for_us ? (enum amis_reply)command : AMIS_NO_REPLY;
    }
    if (pointer == AMIS_PREPARING || !amis_allows(command, on_0x3c ? AMIS_ON_0X3C : AMIS_GENERAL) ||
        (pointer == AMIS_GENERAL_2 && command == AMIS_SET_POSITION))
        return AMIS_NO_REPLY;

    bool has_two_motors = on_0x3c && command == AMIS_SET_POSITION;
    if (for_us || (!has_two_motors && !(data[AT_ADDRESS] & AMIS_ONE_NODE)))
        obey(node, command, data + AT_PARAMETERS, pids);
    if (has_two_motors && is_for_us(node, data[AT_PARAMETERS + 2]))
        obey(node, command, data + AT_PARAMETERS + 3, pids);
    return AMIS_NO_REPLY;
}

enum amis_reply amis_frame_received(struct amis_node *node, uint8_t pointer, const uint8_t *data,
                                    uint8_t *pids)
{
    if (node->senses.address_lost)
        return AMIS_NO_REPLY;
    node->sleep_wanted = pointer == AMIS_MASTER_REQUEST && data[0] == 0;
    if (pointer == AMIS_MASTER_REQUEST)
        return data[0] == AMIS_APP_COMMAND ? take_command(node, pointer, data + 1, pids)
                                           : AMIS_NO_REPLY;
    if (pointer == AMIS_DIRECT_POSITION)
        amis_node_event(node, AMIS_ON_SET_POSITION, data);
    else if (pointer >= AMIS_SHORT_1 && pointer <= AMIS_SHORT_4)
        take_short_positions(node, data, (uint8_t)(1 << (pointer - AMIS_SHORT_1)));
    else
        return take_command(node, pointer, data, pids);
    return AMIS_NO_REPLY;
}

static void put_word(uint8_t *bytes, uint16_t word)
{
    bytes[0] = word >> 8;
    bytes[1] = (uint8_t)word;
}

static uint8_t first_byte(const struct amis_node *node, bool has_switch_bit)
{
    return amis_node_address(node) | (!has_switch_bit || node->senses.switch_closed ? 0x80 : 0);
}

bool amis_status_is_current(const struct amis_node *node, const uint8_t *data)
{
    return data[0] == first_byte(node, true) && data[1] == node->status;
}

void amis_reply_make(const struct amis_node *node, enum amis_reply reply, uint8_t *data)
{
    const struct amis_params *params = &node->params;
    memset(data, 0xFF, LIN_MOST_BYTES);
    data[0] = first_byte(node, reply == AMIS_REPLY_ACTUAL_POS || reply == AMIS_REPLY_STATUS);

    if (reply == AMIS_REPLY_STATUS) {
        data[1] = node->status;
    } else if (reply == AMIS_REPLY_ACTUAL_POS) {
        put_word(data + 1, node->motion.position);
        data[3] = node->status;
    } else if (reply == AMIS_REPLY_FULL_STATUS) {
        data[1] = params->currents;
        data[2] = params->speeds;
        data[3] = (uint8_t)((params->mode & (AMIS_ACC_SHAPE | AMIS_STEP_MODE)) << 3) |
                  (params->shaft_acc & 0x1F);
        data[4] = node->status;
        data[5] = (uint8_t)(amis_node_trend(node) << 5) |
                  (node->senses.switch_closed ? AMIS_ESW : 0) | node->coil_flags | 0x02;
        data[6] = 0xF0 | node->lin_errors;
    } else if (reply == AMIS_REPLY_POSITIONS) {
        put_word(data + 1, node->motion.position);
        put_word(data + 3, node->tag_position);
        data[5] = params->secure_low;
        data[6] = 0xF8 | params->shaft_acc >> 5;
    } else {
        memcpy(data, node->active_otp, AMIS_OTP_BYTES);
        data[AMIS_OTP_ADDRESS] |= node->senses.pins;
    }
}

// Note 24: only a flag that the master has seen is cleared.
enum amis_reply amis_reply_sent(struct amis_node *node, enum amis_reply reply, const uint8_t *data)
{
    node->sleep_wanted = false;
    if (reply == AMIS_REPLY_STATUS)
        amis_node_clear_flags(node, data[1], 0);
    if (reply != AMIS_REPLY_FULL_STATUS)
        return AMIS_NO_REPLY;
    amis_node_clear_flags(node, data[4], data[5]);
    node->lin_errors &= (uint8_t)~data[6];
    return AMIS_REPLY_POSITIONS;
}
