# The loaders, for the boot section. See docs/updates.md.

LOADER_BYTES := 2048
LOADER := $(addprefix firmware/loader/,main.c avrdude.c crc.c image.c update.c) \
          hal/flash.c hal/polled_port.c
LOADERS := $(if $(unfit_loader),,$(patsubst fan-%,loader-%,$(filter fan-lin fan-modbus,$(IMAGES))))

# A loader takes only an image that has its code: one for the same bus, board, chip and clock.
image_words = $1 $(BOARD_NAME) $(MCU) $(CLOCK_HZ)
image_code = $(shell echo '$(call image_words,$1)' | cksum | $(AWK) '{ print $$1 % 65536 }')

from_flash_end = $(shell printf 0x%x $$(($(FLASH_BYTES) - $1)))
# The last 512 bytes, as the linker numbers them. A chip with 256 KB has its RAM 256 bytes later.
LOADER_RAM = $(shell printf 0x%x $$((0x800100 + $(RAM_BYTES) - 512 + $(FLASH_BYTES) / 262144 * 256)))
# It has too few functions to pay for a shared prologue. A switch must not become a table, since no
# data is set up, and a table in flash may lie beyond 64 KB.
LOADER_FLAGS = -nostartfiles -DCRC_IS_A_LOOP $(SQUEEZE) -mno-call-prologues \
               -fno-jump-tables -fno-tree-switch-conversion \
               -Wl,--section-start=.text=$(call from_flash_end,$(LOADER_BYTES)) \
               -Wl,--section-start=.ending=$(call from_flash_end,4) \
               -Wl,--section-start=.bss=$(LOADER_RAM)

# As with the images, one that another compiler makes too big does not stop the rest.
.PHONY: loaders
firmware: loaders
loaders: $$(EVERY_IMAGE_NEEDS)
	+@$(if $(LOADERS),$(MAKE) -sk $(LOADERS:%=$(OUT)/%.hex) || echo "A loader is left out.", \
	    rm -f $(OUT)/loader-*.hex)

# One that is too big still links, so that the message is ours.
$(OUT)/loader-%.hex: $(LOADER) firmware/loader/%.c $(EVERY_IMAGE_NEEDS) tools/make/loader.mk
	$(if $(or $(unfit_loader),$(unfit_fan-$*)), \
	    $(error Board $(BOARD_NAME) does not take loader-$*: $(or $(unfit_loader),$(unfit_fan-$*))))
	@rm -f $@
	$(Q)$(AVR_CC) $(filter-out $(DROP_UNUSED),$(AVR_FLAGS)) $(LOADER_FLAGS) \
	    $(ROOM_TO_SPARE) -Wl,--no-check-sections \
	    -DIMAGE_CODE=$(call image_code,fan-$*)u -DWIRING_CODE=$(wiring_code)u \
	    $(filter %.c,$^) -o $(@:.hex=.linked)
	@avr-size -B $(@:.hex=.linked) | $(AWK) 'NR == 2 { exit $$1 > $(LOADER_BYTES) || $$2 }' || \
	    { echo "loader-$* has data to set up, or is over $(LOADER_BYTES) bytes"; false; }
	$(Q)avr-objcopy -O ihex -j .text -j .ending $(@:.hex=.linked) $@
	@echo "built $@"
