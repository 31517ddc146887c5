# Proof that the tests can fail. docs/testing.md has the method.

## MUTANTS=200 how many generated changes make mutants tries
## SEED=1 which ones
## MUTANT_S=10 how many seconds of building and testing each gets in the first pass

MUTANTS ?= 200
SEED ?= 1
MUTANT_S ?= 10

# A test of an image's size or of the build could fail for any change at all.
LEFT_OUT_PROGRAMS := $(addprefix cases/,budgets build doc_commands fuses install library \
                       stack_bound waves make_settings) unit/fuzz python/%
LEFT_OUT_TESTS := wrong_file|too_big|not_fit|leave_room
REACHES := $(patsubst %,$(BUILD)/mutants/%.reach, \
             $(filter-out $(LEFT_OUT_PROGRAMS),$(TESTS:$(BUILD)/tests/%=%)))

.PHONY: mutants generated-mutants named-mutants remake
mutants: named-mutants ## break the firmware in scratch copies, one way at a time, and count what the tests see
	@$(MAKE) generated-mutants

generated-mutants: ## the same without the named ones; goes on from where it was stopped
	@tools/need.sh $(TEST_PACKAGES)
	@$(MAKE) -s $(JOBS) test-programs
	@$(MAKE) -s $(JOBS) $(REACHES)
	@MUTANT_S=$(MUTANT_S) tools/mutants/sample.sh $(MUTANTS) $(SEED)

named-mutants:
	@tools/need.sh $(TEST_PACKAGES)
	@$(MAKE) -s $(JOBS) test-programs
	@tools/mutants/named.sh

$(BUILD)/mutants/%.reach: $(BUILD)/tests/% $(shell find firmware hal proto -type f)
	@mkdir -p $(@D)
	LEFT_OUT_TESTS='$(LEFT_OUT_TESTS)' tools/mutants/reach.sh $* >$@

# Builds PROGRAM, an image, a loader or a test, as test-programs does.
remade_demo := demo-image
remade_lin-pump := pump-example
remade_m168pa-example := small-profile
remade_m168pa-swan := small-profile
remade_grown := one-more-setting
remade_serial := given-serial
remade_framer := framer-example
FOLDERS = $(subst /, ,$(PROGRAM))
remake:
	+@$(MAKE) $(or $(strip $(foreach folder,$(FOLDERS),$(remade_$(folder)))), \
	    $(addprefix variant-,$(filter $(PROFILE_VARIANTS),$(FOLDERS))), \
	    $(foreach name,$(filter $(TEST_BOARDS),$(FOLDERS)),$(call for_test_board,$(name))) \
	    $(addprefix BOARD=,$(filter $(BOARDS),$(FOLDERS))) $(PROGRAM))
