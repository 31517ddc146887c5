# The programs in firmware/examples. docs/extending.md walks through them.

EXAMPLES := lin-slave lin-master modbus-slave
sources_lin-slave := $(LIN_SLAVE) hal/clock.c hal/idle.c proto/carry_sum.c
flags_lin-slave := -DLIN_KNOWS_SHORT_SLEEP=0 -DLIN_HAS_DIAGNOSTICS=0 -DPORTS_KNOW_RS485=0 \
                   -DPORT_A_SENDS_SINGLE_BYTES=1
sources_lin-master := proto/lin/master.c proto/carry_sum.c hal/port_a.c hal/clock.c
flags_lin-master := -DPORT_A_SENDS_BREAKS
sources_framer := proto/imotion/framer.c hal/port_a.c hal/clock.c
sources_modbus-slave := $(MODBUS_SLAVE) hal/clock.c
flags_modbus-slave := -DPORT_A_IS_ALWAYS_RS485=1

.PHONY: examples
examples: $(EXAMPLES:%=$(OUT)/examples/%.hex) ## the smallest LIN slave, LIN master and Modbus slave
