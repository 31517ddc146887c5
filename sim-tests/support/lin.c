#include "support/lin.h"

sim_time lin_bits(double bits)
{
    return serial_bits(&board->lin_host->format, bits);
}

void lin_flush(void)
{
    run_until(sender_done_at(board->lin_host->sender));
}

void lin_send(uint8_t id, text data)
{
    struct bytes bytes = hex(data);
    lin_host_frame(board->lin_host, id, bytes.data, (uint8_t)bytes.count);
    lin_flush();
}

void lin_send_raw(uint8_t pid, text data)
{
    struct bytes bytes = hex(data);
    lin_host_header(board->lin_host, pid);
    sender_bytes(board->lin_host->sender, &board->lin_host->format, bytes.data, bytes.count);
    lin_flush();
}

static text heard_text(uint8_t count)
{
    uint8_t values[LIN_HOST_MOST_HEARD] = {0};
    for (uint8_t i = 0; i < count; i++)
        values[i] = board->lin_host->heard[i].value;
    return hex_text(values, count);
}

text lin_read_raw(uint8_t id)
{
    lin_host_header(board->lin_host, lin_host_pid(id));
    run_until(lin_host_deadline(board->lin_host, 8));
    return heard_text(board->lin_host->heard_count);
}

text lin_read(uint8_t id)
{
    const struct lin_host *host = board->lin_host;
    text raw = lin_read_raw(id);
    if (!lin_host_heard_frame(host))
        fail_msg("no whole response to %02X at %.6f s: [%s]", id, IN_SECONDS(rig->now), raw);
    uint8_t count = host->heard_count - 1;
    assert_true(host->heard[count].start + lin_bits(10) <= lin_host_deadline(host, count));
    return heard_text(count);
}

text lin_fetch_reply(void)
{
    text raw = lin_read_raw(0x3D);
    assert_true(!*raw || lin_host_heard_frame(board->lin_host));
    return format("%.23s", raw);
}

text lin_diagnose(text request)
{
    lin_send(0x3C, request);
    return lin_fetch_reply();
}

void lin_command_fan(uint16_t target, uint8_t mode)
{
    lin_send(FAN_COMMAND_ID, format("%02X %02X %02X 00", target & 0xFF, target >> 8, mode));
}

struct fan_status lin_fan_status(void)
{
    struct bytes status = hex(lin_read(FAN_STATUS_ID));
    const uint8_t *at = status.data;
    assert_int_equal(status.count, 8);
    return (struct fan_status){at[0] | at[1] << 8, at[4] | at[5] << 8, at[2] / 2.0,
                               at[6] / 4.0,        at[3] - 40,         at[7] & 1};
}
