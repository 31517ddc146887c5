// The driver chip's supply, and its choice between SWAN and drive mode at power-on.
#include "parts/swan_driver.h"

#include <math.h>

#include "rig/keys.h"

#define CHECK_DELAY MS(1)

// The note gives neither figure; both are assumptions.
#define LEAST_OFF_TIME MS(50)
#define BACK_EMF_SHARE 0.1 // of full speed: a rotor this fast keeps the chip alive

#define RATE_TOLERANCE 0.025
#define SLOWEST_FIELD SECONDS(11 / 2400.0)

bool swan_driver_misbehaves(struct swan_driver *driver, enum swan_driver_fault fault)
{
    if (driver->fault != fault || driver->fault_count < 1)
        return false;
    driver->fault_count--;
    return true;
}

static void set_mode(struct swan_driver *driver, enum swan_driver_mode mode)
{
    driver->mode = mode;
    event_cancel(&driver->deadline);
    fan_wires_hold(driver->wires, mode != SWAN_DRIVER_DRIVING);
}

// Equation 1 of the note.
static uint32_t headers_needed(double baud)
{
    return (uint32_t)ceil(24.0 / 14 * (baud / 1000) / 11 + 9);
}

static double burst_baud(const struct swan_driver *driver)
{
    return (11.0 * (driver->headers - 1) + 8) /
           IN_SECONDS(driver->header_edges[2] - driver->first_header_at);
}

static void give_up(void *context)
{
    struct swan_driver *driver = context;
    if (driver->headers)
        rig_violation(driver->fg->rig,
                      "swan-driver: the burst broke off with %u headers begun after 1 ms; "
                      "this rate needs %u",
                      driver->late_headers, headers_needed(driver->format.baud));
    driver->headers = 0;
    driver->format.baud = 0;
    set_mode(driver, SWAN_DRIVER_DRIVING);
}

// 0x40 is low for 7 bits, high for 1, and low for 1.
static bool is_header(const sim_time edges[4])
{
    double bit = (double)(edges[2] - edges[0]) / 8;
    return fabs((double)(edges[1] - edges[0]) / bit - 7) < 0.25 &&
           fabs((double)(edges[3] - edges[2]) / bit - 1) < 0.25;
}

static bool follows_last_header(const struct swan_driver *driver)
{
    const sim_time *edges = driver->header_edges;
    double field = (double)(edges[2] - edges[0]) * 11 / 8;
    return driver->headers && fabs((double)(edges[0] - driver->last_header_at) / field - 1) < 0.09;
}

static void lock(struct swan_driver *driver)
{
    double baud = driver->format.baud;
    if (baud < 2400 * (1 - RATE_TOLERANCE) || baud > 400000 * (1 + RATE_TOLERANCE))
        rig_violation(driver->fg->rig, "swan-driver: %.0f baud is outside 2400 to 400000", baud);
    driver->activations++;
    set_mode(driver, SWAN_DRIVER_LINKED);
    swan_frames_start(driver, driver->last_header_at + serial_bits(&driver->format, 11));
}

static void count_header(struct swan_driver *driver)
{
    sim_time start = driver->header_edges[0];
    bool in_burst = follows_last_header(driver);
    if (driver->mode == SWAN_DRIVER_CHECKING && driver->headers && !in_burst)
        give_up(driver);
    if (!in_burst) {
        driver->headers = driver->late_headers = 0;
        driver->first_header_at = start;
    }
    driver->headers++;
    driver->late_headers += start >= driver->powered_at + CHECK_DELAY;
    driver->last_header_at = start;

    if (driver->mode == SWAN_DRIVER_CHECKING) {
        driver->format.baud = burst_baud(driver);
        event_at(&driver->deadline, start + serial_bits(&driver->format, 22));
        if (driver->late_headers >= headers_needed(driver->format.baud))
            lock(driver);
    } else if (driver->headers == 3 && driver->not_reset) {
        rig_violation(driver->fg->rig, "swan-driver: %s", driver->not_reset);
    } else if (driver->headers == 3 && driver->first_header_at > driver->powered_at + CHECK_DELAY &&
               driver->fault != SWAN_FAULT_DEAF) {
        rig_violation(driver->fg->rig,
                      "swan-driver: headers began %.3f ms after power-on; the "
                      "limit is 1 ms",
                      IN_MS(driver->first_header_at - driver->powered_at));
    }
}

static void on_input_edge(struct swan_driver *driver)
{
    sim_time *edges = driver->header_edges;
    if (driver->header_edge_count % 2 != driver->input->level)
        return;
    edges[driver->header_edge_count++] = driver->input->rig->now;
    if (driver->mode == SWAN_DRIVER_CHECKING && !driver->headers && driver->header_edge_count == 1)
        event_after(&driver->deadline, SLOWEST_FIELD);
    if (driver->header_edge_count < 4)
        return;

    driver->header_edge_count = 0;
    if (is_header(edges)) {
        count_header(driver);
        return;
    }
    if (driver->mode == SWAN_DRIVER_CHECKING && edges[0] > driver->powered_at + CHECK_DELAY)
        give_up(driver);
    edges[0] = edges[2];
    edges[1] = edges[3];
    driver->header_edge_count = 2;
}

static void check_supply(void *context)
{
    const struct swan_driver *driver = context;
    if (!driver->power->level && (driver->fg->level || driver->pwm->level))
        rig_violation(driver->fg->rig, "swan-driver: %s is high, and feeds it while it is off",
                      driver->fg->level ? driver->fg->name : driver->pwm->name);
}

static void on_wire_edge(struct swan_driver *driver, const struct net *wire)
{
    if (!driver->power->level)
        event_after(&driver->supply_check, US(10));
    else if (wire == driver->input && driver->mode == SWAN_DRIVER_LINKED)
        swan_frames_check_edge(driver);
    else if (wire == driver->input && driver->mode != SWAN_DRIVER_OFF)
        on_input_edge(driver);
}

static void on_fg_edge(void *driver)
{
    on_wire_edge(driver, ((struct swan_driver *)driver)->fg);
}

static void on_pwm_edge(void *driver)
{
    on_wire_edge(driver, ((struct swan_driver *)driver)->pwm);
}

// Why the supply did not really fall while the switch was open; NULL if it did.
static const char *why_not_reset(const struct swan_driver *driver)
{
    struct rig *rig = driver->fg->rig;
    if (driver->power_ups == 0)
        return NULL;
    if (rig->now < driver->unpowered_at + LEAST_OFF_TIME)
        return rig_format(rig, "off for %.1f ms; it needs %.0f ms to reset",
                          IN_MS(rig->now - driver->unpowered_at), IN_MS(LEAST_OFF_TIME));
    const struct fan *fan = &driver->wires->fan;
    if (fan->rpm > BACK_EMF_SHARE * fan->max_rpm)
        return rig_format(rig, "not reset, since the rotor at %.0f rpm still feeds it", fan->rpm);
    return NULL;
}

// Until its supply is up, its protection diode holds FG low.
static void on_risen(void *driver)
{
    driver_set(((struct swan_driver *)driver)->clamp, RELEASED);
}

static void on_power_edge(void *context)
{
    struct swan_driver *driver = context;
    sim_time now = driver->fg->rig->now;
    if (!driver->power->level) {
        driver->unpowered_at = now;
        driver_set(driver->clamp, DRIVE_LOW);
        event_after(&driver->supply_check, US(10));
        event_cancel(&driver->deadline);
        return;
    }
    event_after(&driver->risen, US(driver->rise_us));
    // A chip that stays in drive mode is no fault, unless headers follow.
    driver->not_reset = why_not_reset(driver);
    if (driver->not_reset && driver->mode == SWAN_DRIVER_LINKED)
        rig_violation(driver->fg->rig, "swan-driver: %s", driver->not_reset);
    if (driver->not_reset && driver->mode == SWAN_DRIVER_CHECKING)
        give_up(driver);
    if (driver->not_reset)
        return;
    swan_frames_stop(driver);
    driver->power_ups++;
    driver->powered_at = now;
    driver->input = driver->tsl->level ? driver->pwm : driver->fg;
    driver->headers = driver->header_edge_count = 0;
    set_mode(driver, SWAN_DRIVER_CHECKING);
    event_after(&driver->deadline, CHECK_DELAY);
    if (driver->power_ups > 1 && swan_driver_misbehaves(driver, SWAN_FAULT_DEAF))
        give_up(driver);
}

struct swan_driver *swan_driver_new(struct fan_wires *wires, struct net *fg, struct net *tsl)
{
    static const char *const faults[] = {"none",     "deaf",    "mute",      "cut",
                                         "checksum", "framing", "read-only", NULL};
    struct rig *rig = fg->rig;
    struct swan_driver *driver = rig_alloc(rig, sizeof *driver);
    driver->wires = wires;
    driver->fg = fg;
    driver->pwm = wires->pwm;
    driver->power = wires->power;
    driver->tsl = tsl;
    driver->fault_count = 1e9;
    event_init(&driver->deadline, rig, give_up, driver);
    event_init(&driver->supply_check, rig, check_supply, driver);
    event_init(&driver->risen, rig, on_risen, driver);
    driver->clamp = driver_new(fg, "swan-driver");
    driver->rise_us = 100;
    swan_frames_init(driver);
    net_watch(driver->power, on_power_edge, driver);
    net_watch(driver->fg, on_fg_edge, driver);
    net_watch(driver->pwm, on_pwm_edge, driver);
    on_power_edge(driver);

    key_add(rig, (struct key){"swan.fault", .choice = &driver->fault, .choices = faults});
    key_add(rig, (struct key){"swan.fault_count", .number = &driver->fault_count, .most = 1e9});
    key_add(rig, (struct key){"swan.rise_us", .number = &driver->rise_us, .most = 1e4});
    return driver;
}
