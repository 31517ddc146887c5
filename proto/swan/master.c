#include "proto/swan/master.h"

enum phase { DRIVING, UNSURE, STOPPING, OFF, IN_FRAME, LINKED };

// The chip starts to look 1 ms after power-on. As much again allows for its supply's rise.
enum { BURST_LEAD_MS = 2 };

void swan_master_init(struct swan_master *master)
{
    master->request = SWAN_NO_REQUEST;
    master->phase = DRIVING;
    master->answered = master->written = false;
}

void swan_master_configure(struct swan_master *master, uint32_t baud, bool two_wires)
{
    uint16_t fields_per_s = (uint16_t)(baud / SWAN_FIELD_BITS);
    // SWAN_HEADERS_NEEDED() in 16 bits: never fewer, and one more just under a step.
    master->needed_headers = (uint8_t)((fields_per_s + 1) / 583 + 10);
    master->burst_headers = master->needed_headers + fields_per_s / (1000 / BURST_LEAD_MS) + 1;
    // The longest gap, the field that ends it and one to spare; then the clock's own step.
    master->quiet_ms = (uint8_t)((SWAN_MOST_GAP_FIELDS + 2) * 1000u / fields_per_s + 2);
    master->two_wires = two_wires;
    if (master->phase == LINKED)
        master->phase = UNSURE;
}

OUT_OF_LINE void swan_master_begin(struct swan_master *master, enum swan_request request,
                                   uint16_t address, uint8_t count)
{
    static const FLASH uint8_t first_frames[] = {
        [SWAN_ACTIVATE] = SWAN_FRAME_HEADERS, [SWAN_READ] = SWAN_FRAME_READ,
        [SWAN_EXPECT] = SWAN_FRAME_COMPARE,   [SWAN_WRITE] = SWAN_FRAME_WRITE,
        [SWAN_UPDATE] = SWAN_FRAME_COMPARE,   [SWAN_RELEASE] = SWAN_FRAME_HEADERS,
        [SWAN_SEND] = SWAN_FRAME_WRITE,
    };
    master->request = request;
    master->frame = first_frames[request];
    master->address = address;
    master->count = count;
    master->attempts_left = request == SWAN_SEND ? 1 : SWAN_ATTEMPTS;
    master->error = SWAN_OK;
}

bool swan_master_has_wires(const struct swan_master *master)
{
    return master->phase != DRIVING || swan_master_is_busy(master);
}

OUT_OF_LINE static void enter(struct swan_master *master, enum phase phase, uint16_t now_ms,
                              uint16_t wait_ms)
{
    master->phase = phase;
    master->since_ms = now_ms;
    master->wait_ms = wait_ms;
}

static void start_frame(struct swan_master *master, uint16_t now_ms)
{
    swan_link_prepare(&master->link, master->frame, master->address, master->count,
                      !master->two_wires);
    master->seen_activity = 0;
    enter(master, IN_FRAME, now_ms, master->quiet_ms);
}

static enum swan_action power_off(struct swan_master *master, uint16_t now_ms, uint16_t off_ms)
{
    master->answered = master->written = false;
    enter(master, OFF, now_ms, off_ms);
    return SWAN_DO_POWER_OFF;
}

static enum swan_action power_on(struct swan_master *master, uint16_t now_ms)
{
    if (master->request == SWAN_RELEASE) {
        master->request = SWAN_NO_REQUEST;
        master->phase = DRIVING;
        return SWAN_DO_DRIVE;
    }
    start_frame(master, now_ms);
    swan_link_add_burst(&master->link, master->burst_headers, master->needed_headers);
    return SWAN_DO_ACTIVATE;
}

// Chooses the next frame after a good one. Returns what was wrong with the data, if anything.
static enum swan_error follow_frame(struct swan_master *master)
{
    if (master->frame == SWAN_FRAME_WRITE) {
        master->request = master->request == SWAN_SEND ? SWAN_NO_REQUEST : SWAN_WRITE;
        master->frame = SWAN_FRAME_COMPARE;
        return SWAN_OK;
    }
    master->answered |= master->frame != SWAN_FRAME_HEADERS;
    if (!master->link.differs) {
        master->request = SWAN_NO_REQUEST;
        return SWAN_OK;
    }
    if (master->request == SWAN_EXPECT)
        return SWAN_NOT_EXPECTED;
    master->frame = SWAN_FRAME_WRITE;
    return master->request == SWAN_UPDATE ? SWAN_OK : SWAN_NOT_WRITTEN;
}

static void end_frame(struct swan_master *master, struct swan_inputs inputs)
{
    enum swan_error error = inputs.wire_low ? SWAN_WIRE_LOW : swan_link_outcome(&master->link);
    master->written |= master->frame == SWAN_FRAME_WRITE;
    master->error = error ? error : follow_frame(master);
    if (master->error && --master->attempts_left == 0)
        master->request = SWAN_NO_REQUEST;

    // Silence, or trouble before the first answer, may be a missed activation: start again.
    if (error == SWAN_NO_REPLY)
        master->answered = false;
    enter(master, error && !master->answered ? UNSURE : LINKED, inputs.now_ms,
          master->written ? master->timing.hold_ms : 0);
}

// A frame is over when the wire has been quiet for longer than any gap inside one.
static void watch_frame(struct swan_master *master, struct swan_inputs inputs, bool waited)
{
    uint8_t activity = master->link.activity;
    if (inputs.sending || activity != master->seen_activity) {
        master->seen_activity = activity;
        master->since_ms = inputs.now_ms;
    } else if (waited) {
        end_frame(master, inputs);
    }
}

enum swan_action swan_master_poll(struct swan_master *master, struct swan_inputs inputs)
{
    uint16_t now_ms = inputs.now_ms;
    bool waited = (uint16_t)(now_ms - master->since_ms) >= master->wait_ms;
    if (waited && master->phase != IN_FRAME)
        master->wait_ms = 0; // so that the clock's wrap cannot undo it
    if (!swan_master_is_busy(master))
        return SWAN_DO_NOTHING;

    switch (master->phase) {
    case IN_FRAME:
        watch_frame(master, inputs, waited);
        return SWAN_DO_NOTHING;
    case OFF:
        return waited ? power_on(master, now_ms) : SWAN_DO_NOTHING;
    case STOPPING:
        // Some fans hold a least speed at 0 % duty. Those coast down with the power off.
        if (inputs.rotor_still || waited)
            return power_off(master, now_ms,
                             inputs.rotor_still ? master->timing.off_ms : master->timing.coast_ms);
        return SWAN_DO_NOTHING;
    default:
        break;
    }

    if (master->phase == LINKED && master->frame != SWAN_FRAME_HEADERS) {
        start_frame(master, now_ms);
        return SWAN_DO_SEND;
    }
    if (!waited)
        return SWAN_DO_NOTHING;
    if (master->answered)
        return power_off(master, now_ms, master->timing.off_ms);
    enter(master, STOPPING, now_ms, master->timing.coast_ms);
    return SWAN_DO_STOP_MOTOR;
}
