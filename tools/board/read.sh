#!/bin/sh
# Reads a board file and checks it: read.sh make|header|ldf FILE [CLOCK_HZ].
# `make` prints make's variables, each ended by a bar; a wrong file gives only board_error.
# `header` prints what the firmware is compiled with, and `ldf` the description of fan-lin's frames.
set -eu

mode=$1 file=$2 clock_hz=${3:-}
here=$(dirname "$0")
case $file in -*) file=./$file ;; esac

# Any C preprocessor will do. It follows the includes, and drops the comments.
for compiler in avr-gcc cc clang; do
    command -v "$compiler" >/dev/null && break
done
if ! command -v "$compiler" >/dev/null; then
    echo 'board_unread = yes|'
    exit
fi

case $(od -An -N2 -tx1 "$file" | tr -d ' ') in
fffe | feff)
    echo 'board_error = The board file is UTF-16 text; save it as UTF-8 or ASCII|'
    exit
    ;;
esac

"$compiler" -E -dD -undef -nostdinc -w -I"$here/../.." \
    -include "$here/../../firmware/nodes/lin_layout.h" -x c "$file" 2>&1 |
    BOARD_FILE=$file LC_ALL=C "${AWK:-awk}" -v mode="$mode" -v root="$here/../.." \
        -v clock_override="$clock_hz" -f "$here/names.awk" -f "$here/input.awk" \
        -f "$here/pins.awk" -f "$here/analogue.awk" -f "$here/parts.awk" -f "$here/defaults.awk" \
        -f "$here/signals.awk" -f "$here/signal_code.awk" -f "$here/ldf.awk" -f "$here/output.awk"
