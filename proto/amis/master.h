// Builds the frames that command an AMIS-30621. All take the classic checksum.
#pragma once

#include "proto/amis/amis.h"

C_LINKAGE_BEGIN

enum { AMIS_ALL = 0xFF };        // in place of an address
enum { AMIS_NO_POINTER = 0x0F }; // the frame goes on 0x3C

struct amis_frame {
    uint8_t id, length;
    uint8_t pointer; // must have been assigned `id`
    bool is_read;    // the node sends the data
    uint8_t data[LIN_MOST_BYTES];
};

#ifndef __cplusplus // which would read the table from RAM
// Table 28's example identifiers, which this master uses.
extern const FLASH uint8_t amis_usual_ids[AMIS_POINTERS];
#endif

// False if the datasheet has no such frame. `parameters` are the command's own bytes, as they
// follow the address in its longest form.
bool amis_build(struct amis_frame *frame, uint8_t command, uint8_t type, uint8_t address,
                const uint8_t *parameters);

// Fill in parameters: one of an assignment's four places, and one of SetPositionShort's.
void amis_put_assignment(uint8_t *parameters, uint8_t place, uint8_t pointer, uint8_t id);
void amis_put_short(uint8_t *parameters, uint8_t place, uint8_t address, int16_t half_steps);

// GetFullStatus packs the parameters differently from SetMotorParam, and over two replies.
void amis_params_from_status(struct amis_params *params, const uint8_t *first,
                             const uint8_t *second);

C_LINKAGE_END
