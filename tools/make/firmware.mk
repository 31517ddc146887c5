# The images. Each is compiled and linked in one step, since link-time optimisation does the work.

## PROFILE=file set up the driver chip at boot (docs/swan.md)
## LIN_SUPPLIER=0x7FFE fan-lin's supplier ID
## LIN_FUNCTION=0x0001 and its function ID
## SERIAL=0x0D001234 a serial number for this one board, which otherwise draws its own
## STEPPER_HOT_C=145 stepper-lin's thermal warning; it shuts down 10 degrees higher

STEPPER_HOT_C ?= 145
LIN_SUPPLIER ?= $(or $(board_lin_supplier),0x7FFE)
LIN_FUNCTION ?= $(or $(board_lin_function),0x0001)

# These go to the compiler as they are, so each must be a number.
matches = $(filter 1,$(shell printf '%s\n' $(call quoted,$1) | grep -cxE '$2'))
WHOLE_NUMBER := 0[xX][0-9a-fA-F]{1,8}|[1-9][0-9]{0,8}
ifeq ($(call matches,$(or $(SERIAL),1),$(WHOLE_NUMBER)),)
$(error SERIAL is a whole number of up to 32 bits, such as 0x0D001234, not '$(SERIAL)')
endif
$(foreach name,STEPPER_HOT_C LIN_SUPPLIER LIN_FUNCTION, \
  $(if $(call matches,$($(name)),0|$(WHOLE_NUMBER)),,$(error $(name) is a whole number, not '$($(name))')))

AVR_CC := avr-gcc
AVR_CC_VERSION := $(shell $(AVR_CC) -dumpversion 2>/dev/null)

IS_GCC_5 := $(filter 4.% 5.%,$(AVR_CC_VERSION))

# For images that are short of room. They cost speed, and save 470 bytes of m88pa's fan-lin, which
# needs them all. The last differs because each makes the other compiler's code bigger, or no smaller.
SQUEEZE := -mcall-prologues -mstrict-X -fno-gcse -fno-move-loop-invariants -fno-tree-loop-optimize \
           -fno-tree-dominator-opts -fno-tree-sink -fno-tree-tail-merge \
           $(if $(IS_GCC_5),-fira-algorithm=priority,-fno-thread-jumps)
FAN_FLAGS = $(if $(HAS_FAST_CODE),,$(SQUEEZE))

# Two board files of one name have one image_code, so this tells them apart. It is never 0.
wiring_code := $(shell echo '$(WIRING)' | cksum | $(AWK) '{ print $$1 % 65535 + 1 }')
label_flags = -DIMAGE_WORDS='"$(call image_words,$1)"' -DIMAGE_CODE=$(call image_code,$1) \
              -DWIRING_CODE=$(wiring_code)
flags_fan-lin = $(FAN_FLAGS) $(call label_flags,fan-lin)
flags_fan-modbus = $(FAN_FLAGS) $(call label_flags,fan-modbus)
flags_fan-imotion = $(FAN_FLAGS)

VERSION_NUMBER := $(shell echo $(VERSION) | awk -F. '{ print $$1 * 10000 + $$2 * 100 + $$3 }')

# Version 12 takes a register's address for a null pointer's offset, unless it is told.
# An array of variable length would have no place in the stack's bound.
AVR_WARNINGS := $(WARNINGS) -Wvla $(if $(filter 12%,$(AVR_CC_VERSION)),--param=min-pagesize=0)
AVR_DEFINES = -I. -I$(OUT) -DF_CPU=$(CLOCK_HZ)UL -DCLOCK_HZ=$(CLOCK_HZ) -DRAM_BYTES=$(RAM_BYTES) \
              -DBOARD_HEADER='"$(BOARD_FILE)"' -DBOARD_NAME='"$(BOARD_NAME)"' \
              -include $(OUT)/board_config.h \
              -DVERSION_TEXT='"$(VERSION)"' -DVERSION_NUMBER=$(VERSION_NUMBER) \
              -DLIN_SUPPLIER=$(LIN_SUPPLIER)u -DLIN_FUNCTION=$(LIN_FUNCTION)u \
              -DGIVEN_SERIAL=$(or $(SERIAL),0) -DLIN_SERIAL=$(or $(SERIAL),0x0D000000)ul \
              -DSTEPPER_HOT_C=$(STEPPER_HOT_C)
# Debian's linker would also drop a newer compiler's debugging data, and that crashes avr-gdb.
DROP_UNUSED := $(if $(IS_GCC_5),-Xlinker --gc-sections)
# Version 12 can reverse a comparison whose branch it has shared with another.
KEEP_BRANCHES_APART := $(if $(IS_GCC_5),,-fno-crossjumping)
AVR_FLAGS = -mmcu=$(MCU) -std=gnu11 -Os -g -pipe -flto -mrelax -fshort-enums -fno-common \
            -ffunction-sections -fdata-sections $(DROP_UNUSED) -Wfatal-errors $(AVR_WARNINGS) \
            -fno-ivopts -DBUILT_WITH_NO_IVOPTS $(KEEP_BRANCHES_APART) $(AVR_DEFINES)
FIRMWARE_HEADERS := $(shell find firmware hal proto -name '*.h' -o -name '*.def')

# The self-test names a Nano's pins, and its limits are for 16 MHz.
SELFTEST := $(if $(filter nano-16000000,$(BOARD_NAME)-$(CLOCK_HZ)),selftest)
unfit_selftest := $(if $(SELFTEST),,it is for a Nano or an Uno at 16 MHz. Leave out BOARD and F_CPU)

# Here an image that is too big is left out, and the rest go on. Asked for by name, it is an error.
firmware: $(OUT)/board_config.h $(patsubst %,$(OUT)/%.tried,$(IMAGES) $(SELFTEST)) ## the images alone; needs only the AVR toolchain
	@$(foreach image,$(SKIPPED_IMAGES),echo "$(image) is left out: $(unfit_$(image))";) true
	@ls $(IMAGES:%=$(OUT)/%.hex) 2>/dev/null | grep -q . || \
	    { echo "Board $(BOARD_NAME) takes no image$(if $(IMAGES),,: $(unfit_fan-lin))"; false; }

$(OUT)/%.tried: $(OUT)/%.linked FORCE
	@test $(OUT)/$*.hex -nt $< || { $(call keep_if_it_fits,$(OUT)/$*); } || true

$(OUT)/settings: FORCE
	@command -v $(AVR_CC) >/dev/null || \
	    { echo "No $(AVR_CC): install gcc-avr, avr-libc and binutils-avr, or run make demo"; false; }
	$(call remember,$(AVR_FLAGS) $(BOOT) $(AVR_CC_VERSION))

$(OUT)/profile_steps.h: FORCE
	@mkdir -p $(@D)
	@test -z $(call quoted,$(PROFILE)) -o -n '$(HAS_SWAN)' || \
	    { echo "PROFILE needs SWAN, and board $(BOARD_NAME) has no PIN_DEV_TX"; false; }
	@test -z $(call quoted,$(PROFILE)) -o -f $(call quoted,$(PROFILE)) || \
	    { echo $(call quoted,PROFILE: no file '$(PROFILE)'); false; }
	@python3 -B tools/driver_profile.py $(if $(PROFILE),$(call quoted,$(PROFILE))) >$@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

# The linker is given room to spare, so that tools/fits.sh can say by how much an image is over.
FLASH_ROOM = $(shell expr $(FLASH_BYTES) - $(firstword $(bootloader_$(BOOT))))
ROOM_TO_SPARE := -Wl,--defsym=__TEXT_REGION_LENGTH__=0x80000,--defsym=__DATA_REGION_LENGTH__=0x8000
# It finds the calls through pointers by the relocations.
FOR_STACK_BOUND := -Wl,--emit-relocs
keep_if_it_fits = rm -f $1.elf $1.hex && \
    AWK='$(AWK)' tools/fits.sh $(notdir $1) $1.linked '$(MCU)' $(BOOT) $(FLASH_ROOM) $(RAM_BYTES) \
        '$(spare_$(notdir $1))' && \
    $(TO_ELF) $1.linked $1.elf && tools/image-hex.sh $1.elf $1.hex && echo "built $1.elf"
# This drops the relocations of the line numbers, which avr-addr2line would apply a second time.
TO_ELF := avr-objcopy --rename-section .stab=.stab,contents,readonly,debug

link = $(AVR_CC) $(AVR_FLAGS) $(flags_$*) $1 $(ROOM_TO_SPARE) $(FOR_STACK_BOUND) \
    -DIMAGE_NAME='"$*"' $(addprefix -include ,$(wildcard firmware/images/$*.h)) $(filter %.c,$^) -o $@
# Also beside our own loader, since any image may be sent to that.
has_flash_room = avr-size -A $@ | $(AWK) '/^\.(text|data) / { n += $$2 } \
    END { exit (n > $(FLASH_ROOM) || n > $(FLASH_BYTES) - $(firstword $(bootloader_fanwire))) }'
# Slower code is better than none, and it loses no feature.
link_smaller = { echo "$* is short of room, so it is built as with WITH_FAST_CODE 0"; \
    $(call link,$(SQUEEZE) -include firmware/images/short_of_room.h); }

define link_image
$(if $(unfit_$*),$(error Board $(BOARD_NAME) does not take $*: $(unfit_$*)))
@mkdir -p $(@D)
$(Q)$(call link)
$(if $(and $(MAY_BE_SLOWER),$(filter fan-lin fan-modbus fan-imotion,$*)),$(Q)$(has_flash_room) || $(link_smaller))
endef
EVERY_IMAGE_NEEDS = $(FIRMWARE_HEADERS) $(OUT)/settings $(OUT)/profile_steps.h \
                    $(OUT)/board_config.h $(addprefix tools/make/,firmware.mk images.mk bridge.mk)

$(OUT)/%.linked: firmware/images/%.c $$(sources_$$*) $(BASE) $(EVERY_IMAGE_NEEDS)
	$(link_image)

$(OUT)/examples/%.linked: firmware/examples/%.c $$(sources_$$*) firmware/identity.c \
                          $(EVERY_IMAGE_NEEDS)
	$(link_image)

$(OUT)/fan-lin.elf $(OUT)/fan-lin.hex $(OUT)/fan-lin.tried: | $(OUT)/fan-lin.ldf
$(OUT)/fan-lin.ldf: $(OUT)/board_config.h $(OUT)/settings FORCE
	$(Q)LIN_SUPPLIER=$(LIN_SUPPLIER) LIN_FUNCTION=$(LIN_FUNCTION) $(call read_board,ldf) >$@

$(OUT)/%.elf $(OUT)/%.hex: $(OUT)/%.linked
	@$(call keep_if_it_fits,$(OUT)/$*)

$(BUILD)/probes/%.hex: $(BUILD)/probes/%.elf
	$(Q)avr-objcopy -O ihex -j .text -j .data $< $@

# Builds IMAGE into build/FOLDER with other settings: $(call variant,FOLDER,IMAGE,SETTINGS)
variant = $(MAKE) OUT=$(BUILD)/$1 BOARD=nano F_CPU= PROFILE= $3 \
              $(BUILD)/$1/$2.$(if $(IS_GCC_5),elf,tried)

.PHONY: demo-image
demo-image:
	+@$(call variant,demo,fan-lin,PROFILE=firmware/profiles/example.profile)
