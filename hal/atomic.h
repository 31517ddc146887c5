// avr-libc's ATOMIC_BLOCK.
#pragma once

#include <stdint.h>

// Newer compilers make a call of what ends the block, which costs each user a stack frame.
#if __GNUC__ > 5
__attribute__((always_inline)) static inline void __iRestore(const uint8_t *saved);
#endif

#include <util/atomic.h>
