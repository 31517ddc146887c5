#include "firmware/swan_port.h"

#include "firmware/fan/tach.h"
#include "hal/clock.h"
#include "hal/idle.h"
#include "hal/pwm.h"

struct swan_master swan_master;

// The first header must start within 1 ms of power-on, whether FG has risen or not,
// and a USART at 2400 baud may take 0.42 ms to start it.
#define MOST_RISE_CYCLES US_TO_CYCLES(500)

static uint16_t bit_cycles, powered_at;
static bool rising;

static bool fg_is_low(void)
{
    return pin_read(pin_inverted_if(!TACH_INVERTED, PIN_DEV_RX));
}

void swan_port_start(void)
{
    swan_master_init(&swan_master);
    pin_make_output(LINE_DRV_POWER, true);
}

void swan_port_abandon(void)
{
    swan_master_init(&swan_master);
}

bool swan_port_can(uint32_t baud)
{
    return SWAN_PORT_CAN(baud);
}

bool swan_port_can_hundreds(uint16_t hundreds)
{
    return PORT_B_IS_USART ? swan_port_can(hundreds * 100ul)
                           : hundreds <= PORT_B_FASTEST_WITH_ECHO / 100;
}

void swan_port_configure(uint32_t baud, bool two_wires)
{
    uint16_t cycles = (uint16_t)PORT_B_BIT_CYCLES(baud);
    if (cycles != bit_cycles || two_wires != swan_master.two_wires)
        swan_master_configure(&swan_master, baud, two_wires);
    bit_cycles = cycles;
}

static void carry_out(enum swan_action action)
{
    if (action == SWAN_DO_STOP_MOTOR || action == SWAN_DO_POWER_OFF) {
        port_b_close();
        tach_stop();
        // Low PWM keeps the motor still should the activation fail, but two wires need it high.
        pwm_set(action == SWAN_DO_POWER_OFF && swan_master.two_wires ? PWM_FULL : 0);
    }
    if (action == SWAN_DO_DRIVE)
        pwm_set(0);
    if (action != SWAN_DO_SEND)
        pin_write(LINE_DRV_POWER, action != SWAN_DO_POWER_OFF);
    if (action == SWAN_DO_STOP_MOTOR || action == SWAN_DO_DRIVE)
        tach_start();
    if (action == SWAN_DO_SEND)
        port_b_start_sending();
    rising = action == SWAN_DO_ACTIVATE;
    powered_at = clock_count();
}

// A receiver that starts inside an unbroken burst never finds its framing, so the burst waits
// for the driver's supply to let FG rise. The loop stays awake meanwhile.
static void send_once_risen(void)
{
    idle_wake();
    if (fg_is_low() && (uint16_t)(clock_count() - powered_at) < MOST_RISE_CYCLES)
        return;
    rising = false;
    port_b_open(bit_cycles, SWAN_PORT_FORMAT);
    port_b_start_sending();
}

void swan_port_poll(void)
{
    if (!swan_master_has_wires(&swan_master))
        return;
    struct swan_inputs inputs = {clock_ms(), rising || port_b_is_sending(), fg_is_low(),
                                 tach_is_still()};
    enum swan_action action = swan_master_poll(&swan_master, inputs);
    if (action != SWAN_DO_NOTHING)
        carry_out(action);
    if (rising)
        send_once_risen();
}
