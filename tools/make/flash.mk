# Flashing and fuses, through avrdude. See docs/flashing.md.

## IMAGE=fan-lin the image to flash
## PORT=/dev/ttyUSB0 where the board or the programmer is
## PROGRAMMER=usbasp an ISP programmer, by avrdude's name, in place of the bootloader
## OSCILLATOR=crystal or resonator: what clocks the chip, if the board file does not say
## CONFIRM=yes set the fuses without asking

AVRDUDE ?= avrdude
AVRDUDE_CHIP = $(AVRDUDE) -p $(AVRDUDE_PART) $(if $(PORT),-P '$(PORT)')
# A bootloader erases each page as it goes, and cannot erase the chip.
BY_BOOTLOADER = -c $(word 2,$(bootloader_$(BOOT))) -b $(word 3,$(bootloader_$(BOOT))) -D
# ISP erases the chip, so our loader goes in with the image. This lock byte then keeps code from
# writing to the boot section, and leaves all else open.
INSTALLS_LOADER := $(and $(PROGRAMMER),$(filter fanwire,$(BOOT)))
OUR_LOADER := $(if $(INSTALLS_LOADER),$(IMAGE:fan-%=$(OUT)/loader-%.hex))
LOCK_BYTE := 0xEF

ifneq ($(filter flash fuses,$(MAKECMDGOALS)),)
ifneq ($(filter-out $(ALL_IMAGES) selftest,$(IMAGE)),)
$(error No image '$(IMAGE)'; there are $(IMAGES))
else ifneq ($(unfit_$(IMAGE)),)
$(error Board $(BOARD_NAME) does not take $(IMAGE): $(unfit_$(IMAGE)))
else ifneq ($(filter arduino wiring,$(PROGRAMMER)),)
$(error PROGRAMMER is for ISP, and '$(PROGRAMMER)' is a bootloader; see BOOTLOADER in make help)
endif
endif

ifneq ($(filter flash,$(MAKECMDGOALS)),)
ifneq ($(words $(IMAGE)),1)
$(error Say which image, as in IMAGE=fan-lin; there are $(IMAGES))
else ifneq ($(and $(INSTALLS_LOADER),$(filter-out fan-lin fan-modbus,$(IMAGE))),)
$(error BOOTLOADER=fanwire has a loader for fan-modbus and one for fan-lin, and none for $(IMAGE))
else ifeq ($(PROGRAMMER)$(BOOT),none)
$(error With no bootloader, name an ISP programmer, as in PROGRAMMER=usbasp)
else ifeq ($(PROGRAMMER)$(PORT),)
$(error Say where the board is, as in PORT=/dev/ttyUSB0, or name an ISP PROGRAMMER)
endif
endif

SET_FUSES = IMAGE='$(IMAGE)' BOOTLOADER=$(BOOT) OSCILLATOR='$(OSCILLATOR)' CONFIRM='$(CONFIRM)' \
            PROGRAMMER='$(PROGRAMMER)' FLASH_BYTES=$(FLASH_BYTES) $(FUSE_FACTS) \
            tools/fuses.sh $(MCU) $(CLOCK_HZ) $(AVRDUDE_CHIP) $(AVRDUDE_FLAGS)

.PHONY: flash fuses
flash: $(IMAGE:%=$(OUT)/%.hex) $(OUR_LOADER) ## write IMAGE to the board on PORT, and verify it
	@tools/need.sh avrdude
	$(if $(INSTALLS_LOADER),@$(SET_FUSES))
	$(AVRDUDE_CHIP) $(if $(PROGRAMMER),-c $(PROGRAMMER),$(BY_BOOTLOADER)) $(AVRDUDE_FLAGS) -U flash:w:$<:i$(if $(INSTALLS_LOADER), -U flash:w:$(OUR_LOADER):i -U lock:w:$(LOCK_BYTE):m)

fuses: ## show the fuses for BOARD and IMAGE; with a PROGRAMMER, ask and set them
	@$(if $(PROGRAMMER),tools/need.sh avrdude)
	@$(SET_FUSES)

# Debian's own build of Optiboot is 532 bytes, and runs off the end of the flash. This is its
# source, given the next larger boot section.
$(BUILD)/probes/optiboot.elf:
	@mkdir -p $(@D)
	$(Q)$(AVR_CC) -mmcu=atmega328p -DF_CPU=16000000L -DLED_START_FLASHES=3 -DBAUD_RATE=115200 \
	    -Os -w -fno-inline-small-functions -fno-split-wide-types -mrelax -nostartfiles \
	    -Wl,--section-start=.text=0x7c00,--section-start=.version=0x7ffe \
	    $(ARDUINO)/bootloaders/optiboot/optiboot.c -o $@

test: TEST_PACKAGES += avrdude
test-programs: $(BUILD)/probes/optiboot.hex
