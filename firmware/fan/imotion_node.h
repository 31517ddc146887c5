// The node is in firmware/nodes. This path stays for sources that include it.
#include "firmware/nodes/imotion_node.h"
