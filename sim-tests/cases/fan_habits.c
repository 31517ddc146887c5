// Each habit of the simulated fan, seen on its wires. The chip is off, and the test makes the PWM.
#include <math.h>

#include "parts/fan.h"
#include "parts/serial.h"
#include "support/bench.h"

static struct sender *pwm;
static const struct trace *fg;

static void plug_in(void)
{
    power_up("nano/fan-modbus");
    set("chip.power=0");
    set("fan.tau=0.05");
    pwm = sender_new(net("pwm"), "the test");
    fg = probe("fg");
}

// Returns the speed at the end.
static double drive(double percent, double seconds)
{
    for (sim_time end = rig->now + SECONDS(seconds); rig->now < end; run(US(500))) {
        if (percent > 0)
            sender_hold(pwm, true, US(5 * percent));
        if (percent < 100)
            sender_hold(pwm, false, US(5 * (100 - percent)));
    }
    return board->fan->rpm;
}

static double pulses_while(double percent, double seconds)
{
    sim_time start = rig->now;
    drive(percent, seconds);
    return (double)trace_count(fg, start, rig->now) / 2;
}

TEST(dead_time_delays_each_change)
{
    plug_in();
    set("fan.dead_time=0.7");
    expect_between(drive(100, 0.69), 0, 0);
    expect_near(drive(100, 0.5), 3000, 1);
    expect_near(drive(20, 0.69), 3000, 1);
    expect_near(drive(20, 0.5), 675, 1);
}

TEST(slew_limits_the_duty_both_ways)
{
    plug_in();
    set("fan.slew=20");
    expect_near(drive(100, 3.05), 1837, 10); // 60 % on the linear curve
    expect_near(drive(0, 1.1), 1256, 15);    // 40 %
}

TEST(coast_tau_slows_only_the_way_down)
{
    plug_in();
    set("fan.coast_tau=2");
    expect_near(drive(100, 0.6), 3000, 1);
    expect_near(drive(0, 2), 3000 / M_E, 20);
}

TEST(it_starts_from_one_duty_and_stops_under_another)
{
    plug_in();
    set("fan.start_percent=45");
    set("fan.stop_percent=24");
    drive(0, 0.1);
    expect_between(drive(44.5, 1), 0, 0);
    expect_near(drive(45, 1), 1402, 2);
    expect_near(drive(24, 1), 791, 2);
    expect_between(drive(23.5, 1), 0, 0);
    expect_between(drive(30, 1), 0, 0);
}

TEST(start_delay_counts_unbroken_drive)
{
    plug_in();
    set("fan.start_delay=2");
    expect_between(drive(60, 1.9), 0, 0);
    drive(0, 0.1);
    expect_between(drive(60, 1.9), 0, 0);
    expect_near(drive(60, 0.6), 1837, 2);
}

TEST(a_floor_holds_until_the_supply_goes)
{
    plug_in();
    set("fan.floor_rpm=1500");
    expect_near(drive(0, 1), 1500, 1);
    expect_near(drive(60, 1), 1837, 2);
    set("drv_power=0");
    expect_between(drive(0, 1), 0, 0);
}

TEST(under_full_under_it_runs_flat_out)
{
    plug_in();
    set("fan.full_under=2");
    expect_near(drive(1.5, 1), 3000, 1);
    expect_between(drive(2.5, 1), 0, 0);
}

TEST(a_dead_motor_coasts_down_to_the_wind)
{
    plug_in();
    set("fan.wind_rpm=300@0.5s");
    set("fan.dead_motor=1@1s");
    expect_near(drive(100, 0.9), 3000, 1);
    expect_near(drive(100, 1), 300, 0);
    expect_near(pulses_while(100, 1), 10, 0.5);
    set("fan.blocked=1");
    expect_between(drive(100, 0.1), 0, 0);
}

TEST(the_tach_chatters_only_while_it_stands_under_drive)
{
    plug_in();
    set("fan.chatter_hz=266");
    drive(0, 0.1);
    expect_between(pulses_while(0, 1), 0, 0);
    expect_near(pulses_while(15, 1), 266, 2);
    drive(100, 1);
    expect_near(pulses_while(100, 1), 100, 1);
    set("fan.blocked=1");
    expect_near(pulses_while(100, 1), 266, 2);
}

TEST(chatter_can_come_in_bursts)
{
    plug_in();
    set("fan.blocked=1");
    set("fan.chatter_hz=50");
    set("fan.chatter_for=0.1");
    set("fan.chatter_every=2");
    for (uint8_t burst = 0; burst < 3; burst++) {
        expect_near(pulses_while(100, 0.2), 5, 0.5);
        expect_between(pulses_while(100, 1.8), 0, 0);
    }
}

TEST(pulses_sets_the_tach_pulses_in_a_turn)
{
    EACH(uint8_t, pulses, 1, 3, 6) {
        plug_in();
        set("fan.pulses=%u", pulses);
        drive(100, 1);
        expect_near(pulses_while(100, 1), 50 * pulses, 0.5);
    }
}

TEST(commutation_puts_peaks_on_the_current)
{
    plug_in();
    set("fan.peak_amps=2");
    set("current.filter=0");
    drive(100, 1);
    uint16_t peaks = 0;
    for (uint16_t sample = 0; sample < 1000; sample++, run(US(37)))
        peaks += board->chip->adc_volts[2] > 2;
    expect_near(peaks, 200, 30);

    // The board's filter leaves their mean, on top of the half amp of full speed.
    set("current.filter=1");
    run(MS(100));
    expect_near(board->chip->adc_volts[2], 0.9, 0.1);
}
