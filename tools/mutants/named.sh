#!/bin/sh
# Breaks a copy of the firmware in each of the ways below. The named test must pass before each change
# and fail after it. `make mutants` builds what this needs.
set -eu
unset SOAK MAKEFLAGS

tests=$PWD/build/tests/cases
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
cp -R Makefile firmware hal proto sim-tests tools "$scratch"
find build -name '*.elf' -o -path build/fanwire-sim | tar -c -T - | tar -x -C "$scratch"
cd "$scratch"
survivors=0

give_up() {
    echo "mutants: $1" >&2
    exit 1
}

# Arguments: a name, the file, a sed script, the image, the test program, the test, a text that its
# failure must show, and then any settings for make.
mutant() {
    name=$1 file=$2 change=$3 image=build/$4.elf program=$5 test=$6 symptom=$7
    shift 7
    "$tests/$program" "$test" >log 2>&1 || give_up "$program: $test fails with no change made"
    grep -qF "OK ] $test" log || give_up "$program has no test $test"

    cp "$file" original.source
    mv "$image" original.image
    sed "$change" original.source >"$file"
    ! cmp -s "$file" original.source || give_up "$name: '$change' no longer matches in $file"
    make -s OUT="${image%/*}" BOARD=nano F_CPU= PROFILE= "$@" "$image" >log 2>&1 ||
        give_up "$name does not build: $(cat log)"

    if "$tests/$program" "$test" >log 2>&1; then
        echo "SURVIVED  $name: $program, $test"
        survivors=$((survivors + 1))
    else
        grep -qF "$symptom" log || give_up "$name: $test failed without '$symptom': $(cat log)"
        echo "caught    $name: $program, $test"
    fi
    mv original.source "$file"
    mv original.image "$image"
}

lin_headers=headers_keep_their_limits_at_every_rate_on_both_kinds_of_port
swan_timing=headers_and_frames_keep_their_timing_while_port_a_is_busy
example=PROFILE=firmware/profiles/example.profile

mutant "a LIN break of 12 bits from Timer1" hal/port_b_timer.c \
    's/BREAK_BITS = 13/BREAK_BITS = 12/' \
    nano/bridge lin_master $lin_headers "not from 13 to 13.5"
mutant "a LIN break of 12.8 bits from a USART" hal/usart_break.h \
    's/\* 380 >> 8/* 364 >> 8/' \
    m324pa/bridge lin_master $lin_headers "not from 13 to 13.5" BOARD=m324pa
mutant "a missing SWAN stop bit" hal/port.h \
    's/PORT_8_BITS | PORT_TWO_STOP_BITS/PORT_8_BITS/' \
    demo/fan-lin swan_master $swan_timing "the burst broke off" $example
# The burst has headers to spare at higher rates, and none at 2400 baud.
mutant "one SWAN header too few" proto/swan/master.c \
    's/BURST_LEAD_MS) + 1;/BURST_LEAD_MS);/' \
    variants/nano-slowest/fan-lin swan_master $swan_timing "header" \
    PROFILE=sim-tests/profiles/slowest.profile
mutant "a checksum that drops its carry" proto/carry_sum.h \
    's/total < byte ? total + 1 : total/total/' \
    demo/fan-lin swan_master sigrok_finds_the_notes_example_and_its_read_back \
    'no "40 C1 05 10 C1 B9 2C 81' $example
mutant "an RS-485 driver enable that drops in the last byte" hal/usart.h \
    's/if (byte < 0)$/if (byte < 0) pin_write(LINE_DE, false); &/' \
    nano/fan-modbus modbus_slave with_no_delay_the_reply_follows_t3_5_and_de_frames_it "modbus.c"
mutant "a LIN slave that ignores the checksum" proto/lin/slave.c \
    's/if (slave->sum != CARRY_SUM_GOOD)/if (false)/' \
    nano/fan-lin faults a_slave_refuses_a_frame_with_any_one_bit_flipped "with a flip"

# Arguments: the self-test's line that must fail, the file and a sed script.
shown_by() {
    mutant "$1" "$2" "$3" nano/selftest selftest every_line_passes_with_the_jumper "$1"
}

shown_by "LIN break from the USART" hal/usart_break.h 's/\* 380 >> 8/* 364 >> 8/'
shown_by "LIN delimiter" hal/usart_break.h 's|DIVISOR = usual_divisor;|DIVISOR = usual_divisor / 2;|'
shown_by "Timer1's edge to its capture" hal/capture.c 's/AWAIT_FALL = _BV(ICNC1) | /AWAIT_FALL = /'
shown_by "SWAN field at 9600" hal/port.h 's/PORT_8_BITS | PORT_TWO_STOP_BITS/PORT_8_BITS/'
shown_by "SWAN fields read back at 9600" hal/port_b_timer.c 's|until + bit_cycles / 2|until + bit_cycles * 3 / 2|'
shown_by "PWM frequency" hal/pwm.c 's/A) = STEPS - 1/A) = STEPS/'
shown_by "PWM duty between two steps" hal/pwm.c 's/owed_x256 = (uint8_t)total/owed_x256 = 0/'
shown_by "EEPROM write" hal/eeprom.c 's/eeprom_update_byte(.*/(void)address, (void)byte;/'
shown_by "Woke from power-down" firmware/selftest/chip_checks.c 's/SLEEP_MODE_PWR_DOWN/SLEEP_MODE_IDLE/'
shown_by "Watchdog restarts" hal/watchdog.c 's/250_MS = _BV(WDP2)/& | _BV(WDP0)/'

[ "$survivors" = 0 ] || give_up "$survivors survived"
