// The frames of fan-lin, unless a board file defines LIN_FRAMES and LIN_SIGNALS in their place.
// tools/board reads this; docs/lin-frames.md says how to write your own.

// clang-format off
//        name        ID    bytes  from
#define USUAL_LIN_FRAMES(frame)                                                                    \
    frame(FanCommand, 0x2A, 4,     master)                                                         \
    frame(FanStatus,  0x32, 8,     slave)

//         name              frame       bit width register        factor offset
#define USUAL_LIN_SIGNALS(signal)                                                                  \
    signal(FanTarget,        FanCommand, 0,  16,   target,         1,     0)                       \
    signal(FanMode,          FanCommand, 16, 8,    mode,           1,     0)                       \
    signal(FanClearFaults,   FanCommand, 24, 1,    clear_faults,   1,     0)                       \
    signal(FanSpeed,         FanStatus,  0,  16,   rpm,            1,     0)                       \
    signal(FanDuty,          FanStatus,  16, 8,    duty,           50,    0)                       \
    signal(FanTemperature,   FanStatus,  24, 8,    temperature,    10,    -400)                    \
    signal(FanFaults,        FanStatus,  32, 16,   faults,         1,     0)                       \
    signal(FanSupply,        FanStatus,  48, 8,    supply,         2.5,   0)                       \
    signal(FanResponseError, FanStatus,  56, 1,    response_error, 1,     0)                       \
    signal(FanZeros,         FanStatus,  57, 7,    constant,       1,     0)
// clang-format on
