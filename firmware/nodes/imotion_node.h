// The fan as an iMOTION drive. It provides port_a_received() and port_a_next_byte().
#pragma once

void imotion_node_start(void);
void imotion_node_poll(void);
