// Random events and random fans on the real images: 600 runs under make soak.
#include "support/chaos.h"
#include "support/time_bases.h"

static void try_runs(enum bus bus, text board_name, uint32_t first_seed, uint32_t count)
{
    for (uint32_t seed = first_seed; seed < first_seed + count; seed++)
        chaos_run(bus, board_name, seed);
}

TEST(fan_lin_keeps_the_rules)
{
    try_runs(LIN, "nano", 1000, rounds(1, 150));
    try_runs(LIN, "m168pa", 2000, rounds(1, 80));
}

TEST(fan_modbus_keeps_the_rules)
{
    try_runs(MODBUS, "nano", 3000, rounds(1, 100));
    try_runs(MODBUS, "m168pa", 4000, rounds(1, 60));
    try_runs(MODBUS, "mega", 5000, rounds(1, 30));
}

TEST(fan_imotion_keeps_the_rules)
{
    try_runs(IMOTION, "nano", 6000, rounds(1, 70));
    try_runs(IMOTION, "m324pa", 7000, rounds(1, 30));
}

TEST(several_fans_keep_the_rules)
{
    typedef struct {
        enum bus bus;
        text board;
        uint32_t first_seed, count;
    } row;
    try_runs(MODBUS, USUAL_NANO, 8000, rounds(1, 30));
    SAMPLED(row, runs, {LIN, USUAL_NANO, 8100, 25}, {IMOTION, USUAL_NANO, 8200, 10},
            {MODBUS, SIX_FAN_NANO, 8300, 15})
        try_runs(runs.bus, runs.board, runs.first_seed, rounds(1, runs.count));
}

// The first resets the chip within a control step. The second starts a rotor that only creeps.
TEST(so_do_the_runs_with_rare_events)
{
    chaos_run(LIN, "m168pa", 2017);
    chaos_run(MODBUS, USUAL_NANO, 8011);
}
