// Runs the chip's own scale() on the three words at PROBE_RESULTS_ADDRESS, into the fourth.
#include "firmware/core/arithmetic.h"
#include "sim-tests/probes/probes.h"

int main(void)
{
    volatile uint16_t *words = (volatile uint16_t *)PROBE_RESULTS_ADDRESS;
    for (;;)
        words[3] = scale(words[0], words[1], words[2]);
}
