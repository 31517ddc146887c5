// A simulated board: a chip, its image, and the parts that docs/wiring.md puts around it.
#pragma once

#include "boards/description.h"
#include "rig/chip/chip.h"

// That is one DS18B20 more than a board can number.
enum { BOARD_MOST_FANS = 8, BOARD_MOST_DS18B20S = 5 };

struct board {
    struct rig *rig;
    const char *name;
    struct description description;
    struct chip *chip;
    struct board *host, *next_node; // of attached images
    bool has_company;               // something is attached to its bus

    // NULL where the image has no such thing.
    struct net *rx, *tx, *dev_rx, *dev_tx, *lin, *rs485, *fg, *pwm, *drv_power, *tsl;
    struct net *uart_rx, *uart_tx; // the bridge's plain connector
    struct net *host_fg;           // fan-swan's, towards its host
    struct net *busy;              // the bridge's LED: a command is running
    struct fan_wires *fan_wires;
    struct fan *fan;                   // behind those wires
    struct fan *fans[BOARD_MOST_FANS]; // that one, and the further ones
    uint8_t fan_count;
    struct stepper *stepper;
    struct lin_host *lin_host;
    struct swan_driver *swan_driver;
};

// Wires the board that the ELF names. With `bare_board`, the chip alone, each pin a net.
struct board *board_new(struct rig *rig, const char *elf_path, const char *bare_board);
// The same for an image on `host`'s bus, with its chip still switched off.
struct board *board_new_node(struct rig *rig, const char *elf_path, struct board *host);
// Hangs a part, or the image at this path, on the bridge's port B or on a slave's own bus.
bool board_attach(struct board *board, const char *part);

// A board with no transceiver has its adapter straight on the pins.
static inline bool board_has_rs485_bus(const struct board *board)
{
    return board->rs485 && board->rs485 != board->rx;
}

// wiring.c
bool board_wire(struct board *board, const char *image_name);
