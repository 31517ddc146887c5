// A simulated board: a chip, its image, and the parts that docs/wiring.md puts around it.
#pragma once

#include "rig/chip/chip.h"

// Which pin has which job. Kept apart from hal/boards/, so a slip in either one shows.
struct board_model {
    const char *name;
    const struct chip_model *chip;
    uint32_t clock_hz;
    const char *rx, *tx, *de, *lin_en;
    const char *dev_rx, *dev_tx, *capture;
    const char *pwm, *drv_power, *fault, *factory, *tsl;
    const char *select[2], *busy; // the bridge's
    // The stepper's. The driver's off pin and its modes share pins with roles above.
    const char *step, *dir, *hw[3], *swi, *probe;
};

struct board {
    struct rig *rig;
    const struct board_model *model;
    struct chip *chip;
    struct board *host, *next_node; // of attached images

    // NULL where the image has no such thing.
    struct net *rx, *tx, *dev_rx, *dev_tx, *lin, *rs485, *fg, *pwm, *drv_power, *tsl;
    struct net *uart_rx, *uart_tx; // the bridge's plain connector
    struct net *host_fg;           // fan-swan's, towards its host
    struct net *busy;              // the bridge's LED: a command is running
    struct fan_wires *fan_wires;
    struct fan *fan; // behind those wires
    struct stepper *stepper;
    struct lin_host *lin_host;
    struct swan_driver *swan_driver;
};

// Wires the board that the ELF names. With `bare_board`, the chip alone, each pin a net.
struct board *board_new(struct rig *rig, const char *elf_path, const char *bare_board);
// The same for an image on `host`'s port B, with its chip still switched off.
struct board *board_new_node(struct rig *rig, const char *elf_path, struct board *host);
// Hangs a part, or the image at this path, on port B.
bool board_attach(struct board *board, const char *part);

// wiring.c
void board_plug_fan(struct board *board);
bool board_wire(struct board *board, const char *image_name);
