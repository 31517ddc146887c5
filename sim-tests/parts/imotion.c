#include "parts/imotion.h"

#include "parts/serial.h"
#include "rig/keys.h"

#define RX_TIMEOUT MS(3)

enum { FRAME_BYTES = 7, REQUEST_FLAG = 0xA5, REPLY_FLAG = 0x5A, LEAST_SPEED = 500 };
enum { START = 1, STOP, STATUS };
enum { FAULT_NONE, FAULT_CHECKSUM, FAULT_CUT, FAULT_MISHEARD, FAULT_STALE };

struct imotion {
    struct rig *rig;
    struct serial_format format;
    struct net *rx_pin, *rx, *tx; // the last two are inside, past the inverters
    struct driver *rx_inverter, *tx_inverter;
    struct sender *sender;
    uint8_t frame[FRAME_BYTES], count;
    sim_time began;

    uint16_t speed;
    bool running;
    double delay_ms;
    uint8_t fault, inverted, low_first;
};

static uint8_t checksum_of(const uint8_t *frame)
{
    uint8_t sum = 0;
    for (uint8_t i = 0; i < FRAME_BYTES - 1; i++)
        sum -= frame[i];
    return sum;
}

static void send(struct imotion *drive, const uint8_t *reply)
{
    sender_hold(drive->sender, true, MS(drive->delay_ms));
    sender_bytes(drive->sender, &drive->format, reply, FRAME_BYTES - (drive->fault == FAULT_CUT));
}

static void obey(struct imotion *drive)
{
    const uint8_t *request = drive->frame;
    uint8_t right = checksum_of(request), command = request[1];
    if (right != request[FRAME_BYTES - 1] || drive->fault == FAULT_MISHEARD) {
        send(drive, (uint8_t[FRAME_BYTES]){REPLY_FLAG, right, 0xEE, 0xEE, right});
        return;
    }
    if ((command < START || command > STATUS) && drive->fault != FAULT_STALE)
        return;
    if (command == START || command == STOP) {
        drive->running = command == START;
        drive->speed = drive->running ? (uint16_t)(request[2] | request[3] << 8) : LEAST_SPEED;
    }
    uint8_t reply[FRAME_BYTES] = {REPLY_FLAG, 0, 0, drive->running, drive->running};
    reply[1 + drive->low_first] = drive->speed >> 8;
    reply[2 - drive->low_first] = (uint8_t)drive->speed;
    reply[FRAME_BYTES - 1] = checksum_of(reply) ^ (drive->fault == FAULT_CHECKSUM);
    send(drive, reply);
}

static void on_byte(void *context, struct serial_byte byte)
{
    struct imotion *drive = context;
    if (byte.bad_stop || byte.start - drive->began > RX_TIMEOUT)
        drive->count = 0;
    if (byte.bad_stop || (!drive->count && byte.value != REQUEST_FLAG))
        return;
    if (!drive->count)
        drive->began = byte.start;
    drive->frame[drive->count++] = byte.value;
    if (drive->count == FRAME_BYTES) {
        drive->count = 0;
        obey(drive);
    }
}

static void follow_inverters(void *context)
{
    const struct imotion *drive = context;
    driver_open_drain(drive->rx_inverter, drive->rx_pin->level != drive->inverted);
    driver_open_drain(drive->tx_inverter, drive->tx->level != drive->inverted);
}

void imotion_add(struct net *rx, struct net *tx)
{
    static const char *const faults[] = {"none", "checksum", "cut", "misheard", "stale", NULL};
    struct rig *rig = rx->rig;
    struct imotion *drive = rig_alloc(rig, sizeof *drive);
    *drive = (struct imotion){rig, {115200, PARITY_NONE, 1}, rx, .delay_ms = 10};
    drive->rx = net_new(rig, "imotion_rx", PULL_UP);
    drive->tx = net_new(rig, "imotion_tx", PULL_UP);
    drive->rx_inverter = driver_new(drive->rx, "imotion");
    drive->tx_inverter = driver_new(tx, "imotion");
    drive->sender = sender_new(drive->tx, "imotion");
    receiver_new(drive->rx, &drive->format, on_byte, drive);
    net_watch(rx, follow_inverters, drive);
    net_watch(drive->tx, follow_inverters, drive);

    key_add(rig,
            (struct key){"imotion.baud", .number = &drive->format.baud, .least = 300, .most = 1e6});
    key_add(rig, (struct key){"imotion.delay_ms", .number = &drive->delay_ms, .most = 1e4});
    key_add(rig, (struct key){"imotion.fault", .choice = &drive->fault, .choices = faults});
    key_add(rig,
            (struct key){"imotion.low_first", .choice = &drive->low_first, .choices = key_off_on});
    key_add(rig, (struct key){"imotion.inverted", .choice = &drive->inverted, .choices = key_off_on,
                              .changed = follow_inverters, .context = drive});
}
