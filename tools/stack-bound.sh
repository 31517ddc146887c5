#!/bin/sh
# Prints the most stack that an image can use, in bytes: stack-bound.sh FILE [-v]
# FILE must be linked with --emit-relocs. With -v, the deepest calls of each part follow.
set -eu

[ -f "${1:-}" ] || { echo "usage: stack-bound.sh IMAGE.elf [-v]" >&2; exit 2; }
programs=$(dirname "$0")/stack

{
    avr-objdump -f -t "$1"
    avr-objdump -d -j .text "$1"
    avr-objdump -r -j .text -j .data "$1"
} | LC_ALL=C ${AWK:-awk} -v verbose="${2:+1}" -f "$programs/../hex.awk" \
    -f "$programs/read_code.awk" -f "$programs/bound.awk"
