// A Nano whose fan-lin has a coolant pump's frames: make BOARD=firmware/examples/lin-pump.h
#include "hal/boards/nano.h"

// clang-format off
//        name         ID    bytes  from
#define LIN_FRAMES(frame)                                                                          \
    frame(PumpCommand, 0x26, 2,     master)                                                        \
    frame(PumpStatus,  0x25, 7,     slave)

// A signal stands for its value times the factor, plus the offset, in the register's own unit.
//         name               frame        bit width register        factor offset
#define LIN_SIGNALS(signal)                                                                        \
    signal(PumpTarget,        PumpCommand, 0,  8,    target,         12,    0)                     \
    signal(PumpSpeed,         PumpStatus,  0,  8,    rpm,            12,    0)                     \
    signal(PumpSupply,        PumpStatus,  8,  8,    supply,         1,     0)                     \
    signal(PumpCurrent,       PumpStatus,  16, 8,    current,        20,    0)                     \
    signal(PumpTemperature,   PumpStatus,  24, 8,    temperature,    10,    -400)                  \
    signal(PumpFaults,        PumpStatus,  32, 16,   faults,         1,     0)                     \
    signal(PumpResponseError, PumpStatus,  48, 1,    response_error, 1,     0)
// clang-format on
