# The parts of the manual that are made from the code.

.PHONY: docs plots

docs: $(BUILD)/register-page $(BUILD)/nano/fan-lin.ldf ## rewrite docs/registers.md and the LDF from their tables
	$< >docs/registers.md
	cp $(BUILD)/nano/fan-lin.ldf firmware

plots: $(BUILD)/figures board-nano demo-image ## redraw the manual's plots from simulation
	$< docs/figures

$(BUILD)/register-page: $(HOST)/tools/register_page.o
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@

$(BUILD)/figures: $(call host_objects,sim-tests/figures/*.c) $(RIG)
	$(Q)$(CC) $(CFLAGS) $(LDFLAGS) $^ $(RIG_LIBS) -o $@
