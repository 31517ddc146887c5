// The fan as an iMOTION drive.
#pragma once

void imotion_node_start(void);
void imotion_node_poll(void);
