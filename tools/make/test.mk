# Each file in sim-tests/cases and sim-tests/unit is a cmocka program, and each in sim-tests/python
# reports as one does.

## CAPTURES=folder add the tests that replay recordings from sigrok-dumps
## LDF_FILES=folder add the test that reads ldfparser's LIN description files
## SAMPLE=d6b507c8 choose the slow cases as that run did; the commit unless given
## ONLY=pattern run the test programs whose path has this in it

TEST_PACKAGES = $(DEMO_PACKAGES) libcmocka-dev arduino-core-avr gdb-avr mbpoll $(TOOL_PACKAGES) \
                clang-format mosquitto mosquitto-clients openssl systemd
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr

# Building, packaging, flashing and the manual's commands.
SLOW_PROGRAMS := $(addprefix cases/,doc_commands board_files install flashing build loader library \
                   update_faults tool_update random_boards fuses make_settings)
# The longest start first, so that neither core is left waiting at the end.
LONGEST := unit/orders $(addprefix cases/,tool tool_ports fan_health fan_command speed_loop wear)
QUICK_PROGRAMS := $(LONGEST) $(HOST_PROGRAMS) $(filter-out $(LONGEST) $(SLOW_PROGRAMS), \
                    $(basename $(patsubst sim-tests/%,%,$(wildcard sim-tests/cases/*.c \
                      sim-tests/unit/*.c sim-tests/python/test_*.py))))
chosen = $(addprefix $(BUILD)/tests/, \
           $(foreach program,$1,$(if $(findstring $(or $(ONLY),/),$(program)),$(program))))
TESTS := $(call chosen,$(SLOW_PROGRAMS) $(QUICK_PROGRAMS))

.PHONY: test-slow test-all
test: PROGRAMS_TO_RUN = $(call chosen,$(QUICK_PROGRAMS) $(if $(ONLY),$(SLOW_PROGRAMS)))
test-slow: PROGRAMS_TO_RUN = $(call chosen,$(SLOW_PROGRAMS))
test-all: PROGRAMS_TO_RUN = $(TESTS)
test: ## the tests, with a seeded sample of each sweep; installs what is missing
test-slow: ## the tests of building, packaging, flashing and the manual's commands
test-all: ## both
test test-slow test-all:
	@tools/need.sh $(TEST_PACKAGES)
	@$(MAKE) -s $(JOBS) test-programs
	@CAPTURES=$(call quoted,$(CAPTURES)) LDF_FILES=$(call quoted,$(LDF_FILES)) \
	    tools/run-tests.sh $(PROGRAMS_TO_RUN)

soak: ## every test, with the sweeps and long runs whole
	@SOAK=1 TEST_LIMIT_S=7200 $(MAKE) test-all
	@$(if $(ONLY),true,$(MAKE) named-mutants)

$(BUILD)/tests/python/%: sim-tests/python/%.py
	@mkdir -p $(@D)
	@printf '#!/bin/sh\nexec python3 -B sim-tests/python/run.py %s\n' $* >$@ && chmod +x $@

# Each variant is BOARD-PROFILE, with the profile in sim-tests/profiles.
PROFILE_VARIANTS := nano-slowest nano-timer-fastest nano-steps \
                    m324pa-slowest m324pa-fastest m324pa-steps
board_of = $(firstword $(subst -, ,$1))

# Boards of several fans, in sim-tests/board-files, and what the tests need of each.
TEST_BOARDS := usual-nano six-fan-nano ventilation-mega timer1-spare pro-mini-d9 one-wire-nano \
               mixed-nano
needed_of_usual-nano := fan-lin.elf fan-imotion.elf loader-lin.hex
needed_of_six-fan-nano := fan-imotion.elf loader-modbus.hex
needed_of_ventilation-mega := fan-lin.elf loader-modbus.hex
needed_of_timer1-spare := fan-lin.elf
needed_of_pro-mini-d9 := fan-lin.elf
needed_of_one-wire-nano := fan-lin.elf fan-imotion.elf

for_test_board = BOARD=sim-tests/board-files/$1.h OUT=$(BUILD)/variants/$1 F_CPU= PROFILE=
test-board-%: FORCE
	+@$(MAKE) $(call for_test_board,$*) \
	    $(addprefix $(BUILD)/variants/$*/,fan-modbus.elf $(needed_of_$*))

# Other people's programs, which judge the service.
$(BUILD)/judges/promtool:
	$(Q)tools/unpack.sh prometheus usr/bin/promtool $@

$(BUILD)/judges/fancontrol:
	$(Q)tools/unpack.sh fancontrol usr/sbin/fancontrol $@

.PHONY: test-programs
test-programs: $(BUILD)/judges/promtool $(BUILD)/judges/fancontrol
test-programs: $(TESTS) $(SIM) $(TOOL) demo-image $(BOARDS:%=board-%) $(PROFILE_VARIANTS:%=variant-%) \
               $(BUILD)/probes/probes.elf $(BUILD)/probes/scale.elf $(BUILD)/probes/sketch.elf \
               $(BUILD)/probes/idle-atmega2560.elf $(TEST_BOARDS:%=test-board-%) \
               framer-example small-profile one-more-setting pump-example given-serial

# The manual's way to have SWAN on a chip with 16 KB.
SMALL_SWAN := BOARD=firmware/examples/m168pa-swan.h
small-profile: FORCE
	+@$(call variant,variants/m168pa-example,fan-lin,$(SMALL_SWAN) \
	    PROFILE=firmware/profiles/example.profile)
	+@$(call variant,variants/m168pa-swan,fan-modbus,$(SMALL_SWAN))

# The manual's example of a new setting. A copy of the table that has it comes first on the path.
GROWN := $(BUILD)/variants/grown
$(GROWN)/firmware/registers/fan.def: $(wildcard firmware/registers/*.def) docs/extending.md
	@mkdir -p $(@D)
	@at=$$((200 + $$(cat $(filter %.def,$^) | grep -c '^SETTING('))); \
	    { cat firmware/registers/fan.def; sed -n "s/^ *SETTING([0-9]*/SETTING($$at/p" docs/extending.md; } >$@

one-more-setting: $(GROWN)/firmware/registers/fan.def FORCE
	+@$(call variant,variants/grown,fan-lin,BOARD=sim-tests/board-files/m168pa-optional.h \
	    AVR_CC='$(AVR_CC) -I$(GROWN)')

# The number in the example of Wiren Board's scan.
given-serial: FORCE
	+@$(call variant,variants/serial,fan-modbus,SERIAL=0x0001EB37)

pump-example: FORCE
	+@$(call variant,lin-pump,fan-lin,BOARD=firmware/examples/lin-pump.h)

framer-example: FORCE
	+@$(call variant,variants/framer,examples/framer,F_CPU=14745600)

# No image fits m88pa under a later compiler, and its tests are then skipped.
board-%: FORCE
	+@$(MAKE) BOARD=$* F_CPU= PROFILE= firmware $(if $(filter nano m324pa,$*),examples) \
	    $(if $(IS_GCC_5),,$(if $(filter m88pa,$*),|| true))

variant-%: FORCE
	+@$(call variant,variants/$*,fan-lin,BOARD=$(call board_of,$*) \
	    PROFILE=sim-tests/profiles/$(patsubst $(call board_of,$*)-%,%,$*).profile)

$(HOST)/libsupport.a: $(call host_objects,sim-tests/support/*.c $(TOOL_COMMANDS))
	$(Q)rm -f $@ && $(AR) rcs $@ $^

# Their time goes in the simulator, so optimising them would cost more than it saves.
$(HOST)/sim-tests/cases/%.o: private HOST_FLAGS += -O0

$(BUILD)/tests/cases/%: $(HOST)/sim-tests/cases/%.o $(HOST)/libsupport.a $(TOOL_LIBRARY) $(RIG)
	@mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) $^ $(RIG_LIBS) -lcmocka $(TOOL_LIBS) -o $@

# Unit tests run proto/ and firmware/core/ on the host, under the sanitizers.
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
PROTO_SOURCES := $(wildcard proto/*.c proto/*/*.c)

$(HOST)/sanitized/%.o: %.c $(HOST)/settings
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) -O1 $(SANITIZE) -MMD -MP -c $< -o $@

STORE_SOURCES := $(SETTINGS) firmware/store/record.c \
                 $(addprefix sim-tests/unit/bench/,eeprom_array.c power_cuts.c)
UNIT_SOURCES := $(PROTO_SOURCES) $(CORE) $(STORE_SOURCES) firmware/store/one_record.c $(RING) \
                firmware/fan/turning.c firmware/fan/hours.c sim-tests/unit/bench/core_bench.c

$(HOST)/libunit.a: $(UNIT_SOURCES:%.c=$(HOST)/sanitized/%.o)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/tests/unit/%: $(HOST)/sanitized/sim-tests/unit/%.o $(HOST)/libunit.a \
                       $(HOST)/libsupport.a $(TOOL_LIBRARY) $(HOST)/sim-tests/parts/fan.o
	@mkdir -p $(@D)
	$(Q)$(CC) $(SANITIZE) $(LDFLAGS) $^ -lcmocka -lm -o $@

# The counts are constants, so this test has objects of its own.
$(HOST)/six_fans/%.o: %.c $(HOST)/settings
	@mkdir -p $(@D)
	$(Q)$(CC) $(HOST_FLAGS) -O1 $(SANITIZE) -DFAN_COUNT=6 -DSENSOR_COUNT=2 -MMD -MP -c $< -o $@

$(BUILD)/tests/unit/six_fans: $(patsubst %.c,$(HOST)/six_fans/%.o,sim-tests/unit/six_fans.c \
                                $(STORE_SOURCES) $(OWNER_RECORDS)) $(HOST)/libunit.a \
                              $(HOST)/libsupport.a $(TOOL_LIBRARY)
	@mkdir -p $(@D)
	$(Q)$(CC) $(SANITIZE) $(LDFLAGS) $^ -lcmocka -lm -o $@

PROBE_FLAGS := -mmcu=atmega328p -DF_CPU=16000000UL -Os

$(BUILD)/probes/%.elf: sim-tests/probes/%.c sim-tests/probes/probes.h
	@mkdir -p $(@D)
	$(Q)$(AVR_CC) $(PROBE_FLAGS) -std=gnu11 $(AVR_WARNINGS) -I. $(filter %.c,$^) -o $@

$(BUILD)/probes/idle-%.elf: sim-tests/probes/idle.c
	@mkdir -p $(@D)
	$(Q)$(AVR_CC) -mmcu=$* -Os $(AVR_WARNINGS) $< -o $@

$(BUILD)/probes/scale.elf: firmware/core/arithmetic.c firmware/core/arithmetic.h

ARDUINO_FLAGS = $(PROBE_FLAGS) -flto -ffunction-sections -fdata-sections -w -DARDUINO=10807 \
                -DDECIMAL_DIG=9 -I$(ARDUINO)/cores/arduino -I$(ARDUINO)/variants/eightanaloginputs
ARDUINO_CXX = avr-g++ $(ARDUINO_FLAGS) -std=gnu++11 -fno-exceptions -fno-threadsafe-statics
ARDUINO_CORE := wiring.c wiring_analog.c wiring_digital.c hooks.c main.cpp abi.cpp Print.cpp \
                HardwareSerial.cpp HardwareSerial0.cpp

$(BUILD)/probes/core/%.o:
	@mkdir -p $(@D)
	$(Q)$(if $(filter %.c,$*),$(AVR_CC) $(ARDUINO_FLAGS),$(ARDUINO_CXX)) \
	    -c $(ARDUINO)/cores/arduino/$* -o $@

$(BUILD)/probes/%.elf: sim-tests/probes/%.ino $(ARDUINO_CORE:%=$(BUILD)/probes/core/%.o)
	$(Q)$(ARDUINO_CXX) -Wl,--gc-sections -x c++ $< -x none $(filter %.o,$^) -o $@
