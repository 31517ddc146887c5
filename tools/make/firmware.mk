# The images. Each is compiled and linked in one step, since link-time optimisation does the work.

## BOARD=nano or m324pa, mega, m168pa
## BOOTLOADER=optiboot or old on a nano, wiring on a mega, or none (docs/flashing.md)
## F_CPU=16000000 the clock in Hz, if it is not the board's usual one
## PROFILE=file set up the driver chip at boot (docs/swan.md)
## LIN_SUPPLIER=0x7FFE fan-lin's supplier ID
## LIN_FUNCTION=0x0001 and its function ID
## STEPPER_HOT_C=145 stepper-lin's thermal warning; it shuts down 10 degrees higher

STEPPER_HOT_C ?= 145
LIN_SUPPLIER ?= 0x7FFE
LIN_FUNCTION ?= 0x0001

BOARDS := nano m324pa mega m168pa

#                 chip        clock    port B flash  RAM  bootloaders, the usual one first
board_nano     := atmega328p  16000000 timer  32768  2048 optiboot old none
board_m324pa   := atmega324pa 16000000 usart  32768  2048 none
board_mega     := atmega2560  16000000 usart  262144 8192 wiring none
board_m168pa   := atmega168pa 8000000  timer  16384  1024 none

#                      bytes avrdude's name, baud
bootloader_optiboot := 2048  arduino 115200
bootloader_old      := 2048  arduino 57600
bootloader_wiring   := 8192  wiring  115200
bootloader_none     := 0

# A board takes every image that has no reason here.
unfit_m168pa_bridge := it needs about 30 KB of flash, and the chip has 16
unfit_m168pa_fan-imotion := 8 MHz cannot make 115200 baud
unfit_m168pa_fan-swan := it needs 1 KB of EEPROM, and the chip has 512 bytes

ifeq ($(board_$(BOARD)),)
$(error No board '$(BOARD)'; there are $(BOARDS))
endif
MCU := $(word 1,$(board_$(BOARD)))
CLOCK_HZ := $(patsubst %UL,%,$(or $(F_CPU),$(word 2,$(board_$(BOARD)))))
PORT_B := hal/port_b_$(word 3,$(board_$(BOARD))).c
OUT ?= $(BUILD)/$(BOARD)

BOOTLOADERS := $(wordlist 6,9,$(board_$(BOARD)))
BOOT := $(or $(BOOTLOADER),$(firstword $(BOOTLOADERS)))
ifeq ($(filter $(BOOT),$(BOOTLOADERS)),)
$(error Board $(BOARD) has no BOOTLOADER '$(BOOT)'; there are $(BOOTLOADERS))
endif

ifneq ($(shell echo '$(CLOCK_HZ)' | tr -d 0-9),)
$(error F_CPU is a whole number of Hz, such as 14745600, not '$(F_CPU)')
endif

BASE := firmware/identity.c hal/clock.c hal/idle.c hal/watchdog.c proto/carry_sum.c
SWAN_MASTER := firmware/swan_port.c proto/swan/link.c proto/swan/master.c $(PORT_B)
LIN_SLAVE := firmware/lin_port.c proto/lin/slave.c proto/lin/sync.c \
             hal/port_a.c hal/rx_edges.c hal/alarm.c
MODBUS_SLAVE := firmware/modbus_port.c proto/modbus/slave.c proto/modbus/registers.c \
                hal/port_a.c hal/alarm.c
STORE := firmware/store.c hal/eeprom.c
CORE := $(wildcard firmware/core/*.c)
FAN := $(CORE) $(addprefix firmware/fan/,fan.c registers.c settings.c sensors.c tach.c) \
       proto/ntc.c hal/adc.c hal/capture.c hal/pwm.c $(STORE)
FAN_WITH_DRIVER := $(FAN) $(SWAN_MASTER) firmware/fan/driver_chip.c firmware/fan/profile.c

BRIDGE := $(wildcard firmware/bridge/*.c)

ALL_IMAGES := fan-lin fan-modbus fan-imotion fan-swan stepper-lin bridge
IMAGES := $(strip $(foreach image,$(ALL_IMAGES),$(if $(unfit_$(BOARD)_$(image)),,$(image))))
sources_fan-lin := $(FAN_WITH_DRIVER) $(LIN_SLAVE) firmware/nodes/lin_node.c proto/lin/node.c
sources_fan-modbus := $(FAN_WITH_DRIVER) $(MODBUS_SLAVE) firmware/nodes/modbus_node.c \
                      proto/modbus/diagnostics.c proto/modbus/longwell.c
sources_fan-imotion := $(FAN_WITH_DRIVER) firmware/nodes/imotion_node.c hal/port_a.c \
                       proto/imotion/framer.c proto/imotion/protocol.c
sources_fan-swan := $(FAN) firmware/fan/plain_driver.c $(wildcard firmware/swan_slave/*.c) \
                    hal/polled_wire.c
sources_stepper-lin := $(wildcard firmware/stepper/*.c) $(LIN_SLAVE) $(STORE) \
                       $(addprefix proto/amis/,amis.c frames.c motion.c node.c) \
                       hal/adc.c hal/pwm.c hal/steps.c
sources_bridge := $(BRIDGE:firmware/bridge/%=$(OUT)/packed/%) $(OUT)/packed/pairs.c \
                  $(SWAN_MASTER) firmware/fan/tach.c \
                  $(addprefix proto/,lin/master.c lin/monitor.c lin/sync.c modbus/master.c ntc.c) \
                  proto/amis/amis.c proto/amis/master.c proto/imotion/protocol.c proto/pa/modem.c \
                  hal/port_a.c hal/alarm.c hal/capture.c hal/pwm.c

# Each of these -f and -m flags was measured to make its images smaller under avr-gcc 5.4.
SMALL := -mcall-prologues -mstrict-X -fno-move-loop-invariants -fno-tree-loop-optimize -fno-gcse \
         -fno-tree-dominator-opts
flags_bridge := $(SMALL) -fno-ipa-cp -fno-tree-sink -DCAPTURE_QUEUE_SIZE=32
# They cost speed, so a fan takes them only where it must.
squeeze_m168pa := $(SMALL) -fira-algorithm=priority -fno-tree-sink \
                  -fno-ssa-phiopt -fno-tree-tail-merge -DFEEDS_FORWARD=0

# A fan's port B speaks only SWAN, in transfers no longer than its profile's.
FAN_WITH_DRIVER_FLAGS = $(squeeze_$(BOARD)) -include $(OUT)/profile_steps.h \
                        '-DPORT_B_FORMAT=PORT_8_BITS|PORT_TWO_STOP_BITS'
flags_fan-lin = $(FAN_WITH_DRIVER_FLAGS) -DLIN_KNOWS_SHORT_SLEEP=0
flags_fan-modbus = $(FAN_WITH_DRIVER_FLAGS)
flags_fan-swan := -DSTORE_LOADS_QUICKLY=1
flags_fan-imotion = $(FAN_WITH_DRIVER_FLAGS)

VERSION_NUMBER := $(shell echo $(VERSION) | awk -F. '{ print $$1 * 10000 + $$2 * 100 + $$3 }')

AVR_CC := avr-gcc
AVR_DEFINES = -I. -I$(OUT) -DF_CPU=$(CLOCK_HZ)UL -DCLOCK_HZ=$(CLOCK_HZ) \
              -DBOARD_HEADER='"hal/boards/$(BOARD).h"' -DBOARD_NAME='"$(BOARD)"' \
              -DVERSION_TEXT='"$(VERSION)"' -DVERSION_NUMBER=$(VERSION_NUMBER) \
              -DLIN_SUPPLIER=$(LIN_SUPPLIER)u -DLIN_FUNCTION=$(LIN_FUNCTION)u \
              -DSTEPPER_HOT_C=$(STEPPER_HOT_C)
AVR_FLAGS = -mmcu=$(MCU) -std=gnu11 -Os -g -flto -mrelax -fshort-enums -fno-common \
            -ffunction-sections -fdata-sections -Wl,--gc-sections -Wfatal-errors $(WARNINGS) \
            $(AVR_DEFINES)
FIRMWARE_HEADERS := $(shell find firmware hal proto -name '*.h' -o -name '*.def')

firmware: $(IMAGES:%=$(OUT)/%.hex) ## the images alone; needs only the AVR toolchain

$(OUT)/settings: FORCE
	@command -v $(AVR_CC) >/dev/null || \
	    { echo "No $(AVR_CC): install gcc-avr, avr-libc and binutils-avr, or run make demo"; false; }
	$(call remember,$(AVR_FLAGS))

$(OUT)/profile_steps.h: FORCE
	@mkdir -p $(@D)
	@test -z '$(PROFILE)' -o -f '$(PROFILE)' || { echo "PROFILE: no file '$(PROFILE)'"; false; }
	@LC_ALL=C awk -f tools/profile.awk '$(or $(PROFILE),/dev/null)' >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# The linker reads these two checks after its own script.
STACK_BYTES := 256
FLASH_ROOM = $(shell expr $(word 4,$(board_$(BOARD))) - $(firstword $(bootloader_$(BOOT))))
RAM_ROOM = $(shell expr $(word 5,$(board_$(BOARD))) - $(STACK_BYTES))
LIMITS = ASSERT(__data_load_end <= $(FLASH_ROOM), "The image is too big: an $(MCU) with \
    BOOTLOADER=$(BOOT) has $(FLASH_ROOM) bytes of flash for it") \
    ASSERT(_end - ADDR(.data) <= $(RAM_ROOM), "The image needs too much RAM: an $(MCU) has \
    $(RAM_ROOM) bytes for variables, beside $(STACK_BYTES) for the stack")

$(OUT)/limits.ld: FORCE
	$(call remember,$(LIMITS))

define link_image
$(if $(unfit_$(BOARD)_$*),$(error Board $(BOARD) does not take $*: $(unfit_$(BOARD)_$*)))
@mkdir -p $(@D)
$(Q)$(AVR_CC) $(AVR_FLAGS) $(flags_$*) -DIMAGE_NAME='"$*"' $(filter %.c %.ld,$^) -o $@
@echo "built $@"
endef
EVERY_IMAGE_NEEDS = $(FIRMWARE_HEADERS) $(OUT)/settings $(OUT)/profile_steps.h $(OUT)/limits.ld \
                    tools/make/firmware.mk

$(OUT)/%.elf: firmware/images/%.c $$(sources_$$*) $(BASE) $(EVERY_IMAGE_NEEDS)
	$(link_image)

$(OUT)/examples/%.elf: firmware/examples/%.c $$(sources_$$*) firmware/identity.c $(EVERY_IMAGE_NEEDS)
	$(link_image)

$(BRIDGE:firmware/bridge/%=$(OUT)/packed/%) $(OUT)/packed/pairs.c &: $(BRIDGE) tools/pack_text.awk
	@mkdir -p $(OUT)/packed
	$(Q)LC_ALL=C awk -v out=$(OUT)/packed -f tools/pack_text.awk $(BRIDGE)

%.hex: %.elf
	$(Q)avr-objcopy -O ihex -j .text -j .data $< $@

# Builds IMAGE into build/FOLDER with other settings: $(call variant,FOLDER,IMAGE,SETTINGS)
variant = $(MAKE) OUT=$(BUILD)/$1 BOARD=nano F_CPU= PROFILE= $3 $(BUILD)/$1/$2.elf

.PHONY: demo-image
demo-image:
	+@$(call variant,demo,fan-lin,PROFILE=firmware/profiles/example.profile)
