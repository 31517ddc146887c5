// Carries out the commands of proto/update.h.
#pragma once

#include "firmware/loader/image.h"

// Puts UPDATE_REPLY_BYTES in the request's place. Bytes past what a command needs are ignored.
void update_serve(uint8_t *request, uint8_t length);
bool update_is_finished(void);
