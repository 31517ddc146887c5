// A request and its reply on port B, for the buses that frame by silence.
// Both lie at the start of workspace.bytes.
#pragma once

#include "proto/portable.h"

enum { EXCHANGE_MOST_BYTES = 600 };

extern volatile struct exchange {
    const uint8_t *next;
    uint16_t to_send;
    bool listening;
    uint16_t count;       // heard; it stops at EXCHANGE_MOST_BYTES
    uint16_t damaged_end; // the count after the last byte with a bad parity or stop bit, or 0
    uint8_t activity;
    uint16_t missed;    // bytes that came while it was not listening
    uint8_t silence_ms; // that ends a reply
} exchange;

// What exchange_await() has found.
extern struct exchange_reply {
    const uint8_t *bytes;
    uint16_t length;
    bool is_damaged;
} exchange_reply;

enum exchange_result {
    EXCHANGE_REPLY,
    EXCHANGE_SILENCE,
    EXCHANGE_LATE,   // it came, but after the time-out
    EXCHANGE_BABBLE, // the wire never fell silent
};

// Fails if the wire is held low. Otherwise returns, listening, when the last stop bit has gone.
void exchange_send(uint16_t length);
void exchange_listen(void);
// Says how many of these bytes, from the first on, are no part of the reply.
typedef uint16_t exchange_sieve(const uint8_t *bytes, uint16_t count);
// Waits `timeout_ms` for a first byte, `grace_ms` more to see whether it is only late, and then
// until the wire has been silent. If the sieve leaves nothing of that, the wait goes on.
enum exchange_result exchange_await(uint16_t timeout_ms, uint16_t grace_ms, exchange_sieve *sieve);
// Fails with the cause, unless it is EXCHANGE_REPLY.
void exchange_check(enum exchange_result result, uint16_t timeout_ms);
_Noreturn void exchange_fail_unfitting(void);

static inline int16_t exchange_next_byte(void)
{
    if (!exchange.to_send)
        return NO_BYTE;
    exchange.to_send--;
    return *exchange.next++;
}

void exchange_receive(uint8_t byte, bool damaged);
