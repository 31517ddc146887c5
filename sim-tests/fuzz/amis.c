// The AMIS-30621 node with its motion planner, and the master's frame builder.
#include <string.h>

#include "fuzz/fuzz.h"
#include "proto/amis/frames.h"
#include "proto/amis/master.h"

static struct amis_node node;
static uint8_t pids[AMIS_POINTERS];

static void read_replies(enum amis_reply reply)
{
    while (reply != AMIS_NO_REPLY) {
        uint8_t data[LIN_MOST_BYTES];
        amis_reply_make(&node, reply, data);
        REQUIRE(reply == AMIS_REPLY_OTP || (data[0] & 0x7F) == amis_node_address(&node));
        reply = amis_reply_sent(&node, reply, data);
    }
}

static void receive(uint8_t pointer, const uint8_t *data)
{
    static const uint8_t lengths[] = {2, 4, 0, 0, 2, 2, 4, 8, 2, 8}; // 0: the node sends it
    uint8_t otp[AMIS_OTP_BYTES];
    bool locked = node.active_otp[AMIS_OTP_LOCKS] & AMIS_LOCKBG;
    memcpy(otp, node.otp, sizeof otp);
    if (lengths[pointer])
        read_replies(amis_frame_received(&node, pointer, exact_copy(data, lengths[pointer]), pids));
    else
        read_replies(pointer == AMIS_DIRECT_STATUS ? AMIS_REPLY_STATUS : AMIS_REPLY_ACTUAL_POS);
    for (uint8_t i = 0; i < AMIS_OTP_BYTES; i++)
        REQUIRE(locked ? node.otp[i] == otp[i] : (node.otp[i] & otp[i]) == otp[i]);
    for (uint8_t i = 0; i < AMIS_POINTERS; i++)
        REQUIRE(!pids[i] || (pids[i] == spec_parity(pids[i]) && (pids[i] & 0x3F) < 0x3C));
}

// In the first frame type, from the input's choice on, that the command has.
static void send_command(uint8_t command)
{
    struct amis_frame frame;
    uint8_t parameters[LIN_MOST_BYTES] = {0}, type = take_byte();
    uint8_t address = take_rarely() ? AMIS_ALL : amis_node_address(&node);
    take_bytes(parameters, amis_rows[command].parameter_count);
    for (uint8_t i = 0; i < 8; i++) {
        if (amis_build(&frame, command, (type + i) % 8 + 1, address, parameters)) {
            receive(frame.id == 0x3C ? AMIS_MASTER_REQUEST : frame.pointer, frame.data);
            return;
        }
    }
}

static void run_slices(uint8_t count)
{
    while (count--) {
        amis_node_poll(&node);
        if (node.state == AMIS_SHUT_DOWN && node.senses.driver_fault)
            amis_node_driver_was_reset(&node);
        struct amis_run run = amis_motion_plan(&node.motion, true);
        amis_motion_count(&node.motion, run.count);
        REQUIRE(!run.count || node.motion.driver_place % (8 >> node.motion.step_mode) == 0);
        if (!run.count)
            continue;
        REQUIRE(node.state < AMIS_HARD_STOPPING && amis_node_current_ma(&node));
        REQUIRE(run.first_ticks + (run.count - 1) * run.period_ticks <= AMIS_SLICE_TICKS);
    }
}

void fuzz_amis_node(void)
{
    static const uint16_t clocks[] = {15625, 7812, 19531}; // 16, 8 and 20 MHz
    node = (struct amis_node){.motion.slices_per_s_x16 = clocks[take_byte() % 3]};
    memset(pids, 0, sizeof pids);
    if (take_rarely())
        take_bytes(node.otp, sizeof node.otp);
    amis_node_reset(&node);
    if (!take_rarely())
        read_replies(AMIS_REPLY_STATUS);
    for (uint8_t steps = 0; input.left && steps < 40; steps++) {
        uint8_t step = take_byte() % 24, data[LIN_MOST_BYTES] = {0};
        if (step < AMIS_COMMANDS) {
            send_command(step);
        } else if (step == 18) {
            take_bytes(data, sizeof data);
            receive(take_byte() % (AMIS_MASTER_REQUEST + 1), data);
        } else if (step == 19) {
            receive(AMIS_MASTER_REQUEST, data); // sleep
        } else if (step == 20) {
            uint8_t bits = take_byte();
            node.senses = (struct amis_senses){
                bits & AMIS_OTP_PINS, bits & 3, take_rarely(), bits & 4, bits & 8, bits & 0x80};
        }
        run_slices(step > 20 ? take_byte() / 4 : 1);
    }
}

void fuzz_amis_master(void)
{
    struct amis_frame frame;
    struct amis_params params;
    uint8_t command = take_byte() % 32, type = take_byte() % 16, address = take_byte();
    uint8_t bytes[2 * LIN_MOST_BYTES];
    take_bytes(bytes, sizeof bytes);
    uint8_t count = command < AMIS_COMMANDS ? amis_rows[command].parameter_count : 0;
    if (amis_build(&frame, command, type, address, exact_copy(bytes, count)))
        REQUIRE(frame.id <= 0x3C && frame.length <= 8 &&
                (frame.id != 0x3C || frame.data[0] == 0x80));

    amis_params_from_status(&params, bytes, bytes + LIN_MOST_BYTES);
    REQUIRE(amis_vmin(params.speeds) && amis_vmin(params.speeds) <= amis_vmax(params.speeds));
    REQUIRE(amis_acceleration(params.speeds, params.shaft_acc) >= 49);
}
