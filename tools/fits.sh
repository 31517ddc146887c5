#!/bin/sh
# Fails, saying what could go, unless a linked image and its deepest stack fit its chip:
# fits.sh IMAGE FILE CHIP BOOTLOADER FLASH_ROOM RAM_BYTES ADVICE
set -eu

image=$1 chip=$3 bootloader=$4 flash_room=$5 advice=$7
# By section, since with avr-gcc 12 the totals count .noinit as flash.
read -r text data bss <<SIZES
$(avr-size -A "$2" | awk '{ of[$1] = $2 } END { print of[".text"], of[".data"] + 0, of[".bss"] + of[".noinit"] }')
SIZES

if [ $((text + data)) -gt "$flash_room" ]; then
    echo "$image is $((text + data - flash_room)) bytes too big: an $chip with" \
        "BOOTLOADER=$bootloader has $flash_room bytes of flash for it."
    [ "$bootloader" = none ] || echo "  BOOTLOADER=none gives it the whole chip."
else
    stack=$(tools/stack-bound.sh "$2")
    ram_room=$(($6 - stack))
    [ $((data + bss)) -gt "$ram_room" ] || exit 0
    echo "$image needs $((data + bss - ram_room)) bytes of RAM too many: an $chip has $6," \
        "for $((data + bss)) of variables and $stack of stack. tools/stack-bound.sh $2 -v shows the calls."
fi >&2
[ -z "$advice" ] || echo "  $advice" | sed 's/\. /.\
  /g' >&2
exit 1
