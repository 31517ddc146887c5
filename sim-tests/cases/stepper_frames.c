// stepper-lin's frames, against bytes written out from the AMIS-30621's datasheet.
#include "support/amis.h"

#define HALF_STEPS "77 F2 28 34 E3" // fast; SecPos 0x134
enum { SECURE = 0x134 << 5 };

static void boot(void)
{
    amis_power_up("nano/stepper-lin", HALF_STEPS);
}

static void expect_at(int32_t position)
{
    amis_await_stop();
    assert_int_equal(amis_position(), position);
    assert_int_equal(board->stepper->position, position);
}

static text prepared(uint8_t type, uint8_t command, uint8_t address)
{
    if (type == 7)
        amis_send(ID_PREPARE, format("%02X %02X", 0x80 | command, 0x80 | address));
    else
        amis_send(0x3C, format("80 %02X %02X FF FF FF FF FF", 0x80 | command, 0x80 | address));
    return amis_read(0x3D);
}

static uint8_t full_status_byte(uint8_t data_number)
{
    return hex(prepared(8, 1, 0x70)).data[data_number - 1];
}

static void power_cycle(void)
{
    run(MS(100));
    set("chip.power=0");
    set("chip.power=1");
    run(MS(10));
}

static bool is_asleep(void)
{
    return board->chip->state == CHIP_POWER_DOWN && net("driver_off")->level;
}

TEST(table_27_identifiers_go_to_the_node_addressed_or_to_all)
{
    power_up("nano/stepper-lin");
    run(MS(10));
    assert_string_equal(amis_read(0x00), "");
    amis_send(0x3C, "80 91 F1 81 0E 40 10 60");
    assert_string_equal(amis_read(0x00), "");
    amis_send(0x3C, "80 91 F0 81 0E 40 10 60");
    assert_string_equal(amis_read(0x00), "70 C0");
    amis_send(0x3C, "80 91 00 53 4C 31 C5 14");
    assert_string_equal(amis_read(0x00), "");
    assert_string_equal(amis_read(0x05), "70 00");
}

TEST(tables_25_26_and_30_to_34_actual_position)
{
    boot();
    amis_move(-0x1238);
    amis_await_stop();
    set("swi=0");
    run(MS(10));
    assert_string_equal(amis_read(ID_ACTUAL_POS), "F0 ED C8 00");
    EACH(uint8_t, type, 7, 8) {
        assert_string_equal(prepared(type, 0, 0x70), "F0 ED C8 00 FF FF FF FF");
        assert_string_equal(amis_read(0x3D), "");
        assert_string_equal(prepared(type, 0, 0x71), "");
    }
}

TEST(tables_35_to_40_full_status_and_table_51_motor_parameters)
{
    EACH(text, image, "nano/stepper-lin", "m324pa/stepper-lin")
        EACH(uint8_t, type, 7, 8) {
            power_up(image);
            run(MS(10));
            amis_assign_all();
            assert_string_equal(prepared(type, 1, 0x70), "F0 00 00 00 C0 02 F0 FF");
            amis_send(0x3C, "80 89 F0 A3 70 B5 34 18");
            amis_move(0x1000);
            run(MS(100));
            assert_string_equal(prepared(type, 1, 0x70), "F0 A3 70 D5 00 62 F0 FF");
            struct bytes second = hex(amis_read(0x3D));
            expect_bytes(second.data + 3, 5, "10 00 34 FD FF");
            expect_between(second.data[1] << 8 | second.data[2], 0x1C0, 0x240);
            assert_string_equal(amis_read(0x3D), "");
        }
}

TEST(the_motion_bits_follow_the_ramps_in_both_directions)
{
    amis_power_up("nano/stepper-lin", "77 F2 02 00 E3");
    EACH(int16_t, target, 30000, 0) {
        uint32_t seen = 0, last = 0;
        amis_move(target);
        for (sim_time end = rig->now + SECONDS(3.2); rig->now < end;) {
            uint8_t motion = full_status_byte(6) >> 5;
            seen = motion == last ? seen : seen << 4 | motion;
            last = motion;
        }
        assert_int_equal(seen, target ? 0x1320 : 0x5760);
    }
}

TEST(a_reading_frame_must_follow_its_preparing_frame_at_once)
{
    boot();
    amis_send(ID_PREPARE, "80 F0");
    amis_read(0x33);
    assert_string_equal(amis_read(0x3D), "");
}

TEST(tables_41_to_44_and_52_otp_bits_only_rise_and_the_locks_hold)
{
    boot();
    EACH(uint8_t, type, 7, 8)
        assert_string_equal(prepared(type, 2, 0x70), "00 80 70 00 00 00 00 02");
    EACH(text, burn, "F8 FF", "F9 7F", "FB A1", "FB 04", "FC 72", "FD 33", "FE 44", "FF 0C",
         "FA 05")
        amis_send(0x3C, format("80 90 F0 %s FF FF FF", burn));
    assert_string_equal(prepared(8, 2, 0x70), "00 80 75 A5 72 33 44 0E");
    amis_send(0x3C, "80 90 00 FF 01 FF FF FF");
    power_cycle();
    amis_send(0x3C, "80 90 F5 FB FF FF FF FF");
    assert_string_equal(prepared(8, 2, 0x75), "00 80 75 A5 72 33 44 0F");
    assert_string_equal(prepared(8, 1, 0x75), "F5 A5 72 73 C0 02 F0 FF");
}

TEST(the_address_follows_the_pins_and_adm)
{
    boot();
    set("hw0=0");
    set("hw2=0");
    run(MS(10));
    assert_string_equal(amis_read(ID_STATUS), "20 00");
    amis_send(0x3C, "80 90 A0 FA 8B FF FF FF");
    assert_string_equal(prepared(8, 2, 0x20), "00 80 AB 00 00 00 00 02");
    assert_string_equal(amis_read(ID_STATUS), "55 00");
}

TEST(table_45_status_and_the_switch_to_either_rail)
{
    boot();
    EACH(char, level, '0', 'z', '1', 'z') {
        set("swi=%c", level);
        run(MS(10));
        assert_string_equal(amis_read(ID_STATUS), level == 'z' ? "70 00" : "F0 00");
    }
}

TEST(tables_46_48_and_49_secure_position_and_the_two_resets)
{
    boot();
    amis_send(ID_GENERAL_2, "84 F1");
    expect_at(0);
    amis_send(ID_GENERAL_2, "84 F0");
    expect_at(SECURE);
    amis_send(ID_GENERAL_2, "87 00");
    assert_string_equal(prepared(7, 1, 0x70), "F0 00 00 00 00 02 F0 FF");
    assert_string_equal(amis_read(0x3D), "F0 26 80 26 80 00 F8 FF");
    amis_send(ID_GENERAL_2, "86 F0");
    assert_int_equal(amis_position(), 0);
}

TEST(tables_47_and_60_hard_and_soft_stop)
{
    EACH(bool, hard, true, false) {
        amis_power_up("nano/stepper-lin", "77 F2 03 00 E3");
        amis_move(30000);
        run(MS(500));
        amis_send(ID_GENERAL_2, hard ? "85 F0" : "8F F0");
        int64_t at_command = board->stepper->position;
        amis_await_stop();
        // From 973 to 57 full steps a second at 3609 takes 131 of them.
        expect_near(board->stepper->position - at_command, hard ? 16 : 131 * 16 + 50,
                    hard ? 16 : 50);
        assert_int_equal(amis_position(), board->stepper->position);
        assert_string_equal(amis_read(ID_STATUS), hard ? "70 40" : "70 00");
    }
}

TEST(table_50_dual_positioning_even_with_a_first_leg_of_no_length)
{
    EACH(text, first, "10 00", "00 00") {
        amis_power_up("nano/stepper-lin", "77 F2 88 00 E3");
        amis_send(0x3C, format("80 88 F0 FF %s 0C 00", first));
        amis_await_stop();
        assert_true(amis_position() == 0 && board->stepper->position == 0x0C00);
        assert_int_equal(board->stepper->pulses,
                         first[0] == '1' ? (0x1000 + 0x400) / 8 : 0xC00 / 8);
    }
}

TEST(tables_53_to_55_set_position)
{
    boot();
    amis_send(ID_POSITION, "01 00");
    expect_at(0x100);
    amis_send(ID_GENERAL_4, "8B F0 FF 00");
    expect_at(-0x100);
    amis_send(ID_GENERAL_4, "8B F1 05 00");
    expect_at(-0x100);
    amis_send(ID_GENERAL_4, "8B 01 02 00");
    expect_at(0x200);
    amis_send(0x3C, "80 8B F0 03 00 F1 09 00");
    expect_at(0x300);
    amis_send(0x3C, "80 8B F1 09 00 F0 04 00");
    expect_at(0x400);
}

TEST(tables_56_to_58_short_positions_in_half_steps_only)
{
    boot();
    amis_send(ID_SHORT_1, "30 23");
    expect_at(0x123 * 8);
    amis_send(ID_SHORT_1, "E5 FF");
    expect_at(-8);
    amis_send(ID_SHORT_2, "71 FF 90 00");
    expect_at(-1024 * 8);
    amis_send(ID_SHORT_4, "11 01 12 02 70 FF 14 04");
    expect_at(1023 * 8);
    amis_send(0x3C, "80 89 F0 77 F2 28 34 E7");
    amis_send(ID_SHORT_1, "10 00");
    expect_at(1023 * 8);
}

TEST(table_59_sleep_with_two_bytes_or_eight_and_waking_is_a_power_on)
{
    EACH(text, frame, "00 FF", "00 FF FF FF FF FF FF FF") {
        boot();
        amis_send(0x3C, frame);
        run(SECONDS(1));
        assert_true(is_asleep() && board->stepper->position == SECURE);
        amis_send(0x3C, "80 80 F0 FF FF FF FF FF");
        run(MS(10));
        assert_string_equal(amis_read(ID_STATUS), "");
        assert_string_equal(prepared(8, 0, 0x70), "70 00 00 C0 FF FF FF FF");
    }
}

TEST(lin_is_lost_after_25000_bit_times)
{
    EACH(uint16_t, baud, 19200, 9600) {
        boot();
        set("lin.baud=%u", baud);
        amis_position();
        sim_time silent_from = rig->now;
        const struct trace *step = probe("step");
        run(lin_bits(25000) + SECONDS(1));
        expect_between(IN_SECONDS(step->edges[0] - silent_from) * baud, 24900, 25200);
        assert_true(is_asleep() && board->stepper->position == SECURE);
    }
}

TEST(a_floating_hw2_leads_to_the_secure_position)
{
    boot();
    set("hw2=z");
    run(MS(10));
    while (!is_asleep())
        assert_true(!*amis_read(ID_STATUS) && rig->now < SECONDS(2));
    assert_int_equal(board->stepper->position, SECURE);
}

TEST(table_24_the_error_register_is_set_by_each_error_and_cleared_by_reading)
{
    boot();
    lin_send_raw(0x7C, "");
    assert_int_equal(full_status_byte(7), 0xF2);
    lin_send_raw(lin_host_pid(ID_POSITION), "00 00 00");
    assert_int_equal(full_status_byte(7), 0xF4);
    lin_send_raw(lin_host_pid(ID_POSITION), "00");
    run(MS(10));
    assert_int_equal(full_status_byte(7), 0xF8);
    lin_send_raw(lin_host_pid(ID_STATUS), "00");
    run(MS(5));
    assert_int_equal(full_status_byte(7), 0xF1);
    assert_int_equal(full_status_byte(7), 0xF0);
}

TEST(each_fault_stops_the_motor_and_holds_its_flags_until_it_is_gone)
{
    typedef struct {
        text fault, partly_cured, cured, while_present, afterwards;
    } row;
    EACH(row, kind, {"supply.volts=7.3", "supply.volts=8", "supply.volts=8.6", "70 50", "70 50"},
         {"ntc.celsius=158", "ntc.celsius=150", "ntc.celsius=140", "70 0E", "70 0C"},
         {"stepper.fault=1", "stepper.fault=1", "stepper.fault=0", "70 20", "70 20"}) {
        boot();
        amis_move(30000);
        run(MS(200));
        set("%s", kind.fault);
        run(MS(200));
        set("%s", kind.partly_cured);
        run(MS(10));
        amis_read(ID_STATUS);
        assert_string_equal(amis_read(ID_STATUS), kind.while_present);
        assert_true(net("driver_off")->level);
        // The driver's own fault gets it reset, which takes the rotor to the nearest whole cycle.
        bool was_reset = kind.fault[1] == 't' && kind.fault[0] == 's';
        int16_t position = amis_position(), slip = was_reset ? (position + 32) % 64 - 32 : 0;
        assert_int_equal(board->stepper->position, position - slip);
        set("%s", kind.cured);
        run(MS(10));
        assert_string_equal(amis_read(ID_STATUS), kind.afterwards);
        assert_string_equal(amis_read(ID_STATUS), "70 00");
        assert_int_equal(full_status_byte(6), was_reset ? 0x0E : 0x02);
        assert_int_equal(full_status_byte(6), 0x02);
        amis_move(0);
        amis_await_stop();
        assert_true(amis_position() == 0 && board->stepper->position == -slip);
    }
}

TEST(a_warning_of_heat_or_cold_does_not_stop_the_motor)
{
    EACH(int16_t, celsius, 150, -15) {
        boot();
        set("ntc.celsius=%d", celsius);
        amis_move(800);
        expect_at(800);
        assert_string_equal(amis_read(ID_STATUS), celsius > 0 ? "70 06" : "70 01");
    }
}

TEST(the_current_reference_is_irun_in_motion_and_ihold_at_rest)
{
    amis_power_up("nano/stepper-lin", "D2 F2 08 00 E3");
    const struct trace *reference = probe("reference");
    amis_move(16000);
    run(MS(800));
    expect_near(trace_duty(reference, rig->now - MS(500), rig->now) * 800, 566, 1);
    amis_await_stop();
    expect_near(trace_duty(reference, rig->now - MS(256), rig->now) * 800, 84, 1);
}
