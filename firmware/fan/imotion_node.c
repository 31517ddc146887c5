// The node is in firmware/nodes. This path stays for builds that name it.
#include "firmware/nodes/imotion_node.c" // NOLINT(bugprone-suspicious-include)
