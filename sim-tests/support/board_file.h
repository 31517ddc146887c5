// Builds images from board files that a test writes.
#pragma once

#include "support/shell.h"

// `lines` are the file's, each without its "#define " and ended by a semicolon.
text board_file(text name, text lines);
// Runs make for that board, in the test's own folder.
struct outcome make_board(text name, text lines, text arguments);
// Fails the test unless the image builds. Returns the name that power_up() takes.
text build_for_board(text name, text lines, text image);
