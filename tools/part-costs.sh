#!/bin/sh
# For make size: what each optional part costs on a Nano, found by building its image without it.
# part-costs.sh FOLDER. PARTS, if set, names the only ones to measure.
set -eu

folder=$1
mkdir -p "$folder"

# Prints the flash and RAM of the image $2, on a Nano whose file ends with the lines $3.
measure() {
    printf '#include "hal/boards/nano.h"\n%b\n' "$3" >"$folder/$1.h"
    ${MAKE:-make} -s BOARD="$folder/$1.h" OUT="$folder/$1" F_CPU= PROFILE= "$folder/$1/$2.linked"
    avr-size -B "$folder/$1/$2.linked" | awk 'NR == 2 { print $1 + $2, $2 + $3 }'
}

# Each of the other arguments is a macro to take away, or an option to turn off.
costs() {
    image=$1
    shift
    whole=
    for part; do
        case " ${PARTS:-$part} " in *" $part "*) ;; *) continue ;; esac
        whole=${whole:-$(measure whole "$image" '')}
        sign=1
        case $part in
        WITH_BRIDGE_UART | WITH_BRIDGE_LONG_LIN) line="#define $part 1" sign=-1 ;; # off on a Nano
        WITH_*) line="#define $part 0" ;;
        *) line="#undef $part" ;;
        esac
        echo "$part $image $whole $(measure "$part" "$image" "$line")" |
            awk -v s=$sign '{ printf "%-22s %-11s %6d %6d\n", $1, $2, s * ($3 - $5), s * ($4 - $6) }'
    done
}

printf '\n%-22s %-11s %6s %6s\n' Part Image flash RAM
costs fan-modbus PIN_DEV_TX ADC_NTC ADC_SUPPLY ADC_CURRENT ADC_INPUT WITH_CURVE WITH_FEED_FORWARD \
    WITH_FINE_HEALTH WITH_ALL_SETTINGS WITH_KEPT_COMMAND WITH_FAST_CODE WITH_LONGWELL WITH_DIAGNOSTICS \
    WITH_TOLERANT_MODBUS WITH_MODBUS_SCAN
costs fan-lin WITH_SERIAL_NUMBER WITH_WHOLE_LIN WITH_DIAGNOSTICS
costs bridge WITH_BRIDGE_SWAN WITH_BRIDGE_LIN WITH_BRIDGE_AMIS WITH_BRIDGE_MODBUS \
    WITH_BRIDGE_IMOTION WITH_BRIDGE_PA WITH_BRIDGE_UART WITH_BRIDGE_LONG_LIN
