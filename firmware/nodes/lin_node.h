// The fan as a LIN node.
#pragma once

void lin_node_start(void);
void lin_node_poll(void);
