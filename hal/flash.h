// The program memory, for code in the boot section. Interrupts must be off.
#pragma once

#include <stdint.h>

#include "hal/board.h"

#define FLASH_PAGE_BYTES SPM_PAGESIZE

#if FLASHEND > 0xFFFF
typedef uint32_t flash_address;
#else
typedef uint16_t flash_address;
#endif

C_LINKAGE_BEGIN

// Each of these feeds the watchdog. The last two take 4.5 ms, and a page must be erased before it
// is written. `count` is even; the rest of the page stays blank.
uint8_t flash_read(flash_address address);
void flash_erase(flash_address page);
void flash_write(flash_address page, const uint8_t *bytes, uint16_t count);

C_LINKAGE_END
