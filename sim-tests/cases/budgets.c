// Each image against support/budgets.c. `make size` shows the table that this prints.
#include <sim_avr.h>
#include <stdio.h>
#include <string.h>

#include "support/budgets.h"
#include "support/workload.h"

TEST(each_image_keeps_within_its_budget)
{
    enum { RAM_BYTES = 2048 };
    printf("%-22s %6s %6s %6s %6s %6s\n", "nano", "flash", "RAM", "stack", "both", "bound");
    for (const struct workload *load = workloads; load->image; load++) {
        const struct budget *budget = budget_of(load->image);
        struct profile used = workload_run(load).profile;
        uint32_t flash = board->chip->image->flash_size, ram = static_ram_bytes();
        uint32_t stack = used.loop_stack + used.interrupt_stack;
        uint32_t bound = stack_bound(format("build/nano/%s.elf", load->image));
        printf("%-22s %6u %6u %6u %6u %6u\n", budget->image, flash, ram, stack, ram + stack, bound);
        expect_between(stack, 1, bound);
        expect_between(ram + bound, 1, RAM_BYTES);
        if (!sizes_have_budgets()) // a later compiler leaves no room for the fast code
            continue;
        expect_between(100.0 * used.awake_cycles / used.cycles, 1, budget->awake_percent + 0.01);
        if (strncmp(load->image, "fan-", 4) == 0)
            expect_between(used.longest_interrupts_off, 1, 200);
        if (budget->peer_flash) {
            expect_between(flash, 1, budget->peer_flash - 1);
            expect_between(ram, 1, budget->peer_ram - 1);
        }
    }
}

TEST(each_board_of_several_fans_has_room_for_its_stack)
{
    printf("\n%-22s %6s %6s %6s %6s\n", "fan-modbus", "fans", "flash", "RAM", "bound");
    EACH(text, name, FAN_COUNT_BOARDS) {
        power_up(format("%s/fan-modbus", name));
        const struct image *image = board->chip->image;
        uint32_t bound = stack_bound(image->path);
        printf("%-22s %6u %6u %6u %6u\n", name, board->fan_count, image->flash_size,
               static_ram_bytes(), bound);
        expect_between(image->ram_end + bound, 1, board->chip->avr->ramend + 1);
    }
}

TEST(six_fans_keep_a_nano_awake_for_a_quarter_of_the_time_at_most)
{
    struct workload_result result = workload_run_fans("nano-usb-6");
    struct profile used = result.profile;
    expect_between(used.loop_stack + used.interrupt_stack, 1,
                   stack_bound(board->chip->image->path));
    expect_between(result.worst_tach_percent, 0, 0.5);
    if (sizes_have_budgets())
        expect_between(100.0 * used.awake_cycles / used.cycles, 1, 25);
}
