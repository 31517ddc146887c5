#!/bin/bash
# Makes one change to the tree that it is run in, runs the tests that reach it, and undoes it:
# try.sh ORIGINAL_TREE FILE LINE NEW_TEXT. Prints `caught` with the program and the test, `SURVIVED`
# with how many tests were run, or `void` if the change does not compile or changes no program.
set -eu

original=$1 file=$2 line=$3
declare -A state # of each program: same, changed or unfit

# shellcheck disable=SC2317 # the trap calls it
undo() {
    cp -p "$original/$file" "$file"
    find build -type f -newer stamp -not -path 'build/scratch/*' | while read -r made; do
        cp -p "$original/$made" "$made" 2>/dev/null || rm -f "$made"
    done
    for program in "${!state[@]}"; do
        [ -f "$program" ] || cp -p "$original/${program%.*}".* "${program%/*}"
    done
}

verdict() {
    printf '%s\t%s\t%s\n' "$@"
    exit
}

places() {
    echo "$file:$line"
    # A constant, a macro or a table is reached where it is used.
    head -n "$line" "$original/$file" | tac | sed '/^[^ ]\|static const/q' | tail -n 1 |
        sed -nE -e 's/^#define (\w+).*/\1/p' -e 's/^ *static const [^=]* (\w+)\[.*/\1/p' |
        cat - <(sed -n "${line}p" "$original/$file" | grep -oE '\b[A-Z][A-Z0-9_]+ = ' | cut -d' ' -f1) |
        while read -r name; do
            grep -rnwo --include='*.[ch]' "$name" firmware hal proto | cut -d: -f1,2
        done
}

# Each further test of one program goes later, so that a short time is spread over many programs.
tests_in_order() {
    awk -v file="$file" -v places="$(places | xargs)" -v results="$RESULTS" \
        -f tools/mutants/choose.awk "$original"/build/mutants/*/*.reach |
        sort -n | awk -F'\t' -v OFS='\t' '{ $1 *= ++taken[$2]; print }' | sort -n
}

code_of() {
    case $1 in
    *.elf | *.hex) cat "${1%.*}.hex" ;;
    *) readelf -x .text -x .rodata -x .data "$1" ;;
    esac
}

# Images that a test builds for itself are always taken as changed.
rebuild() {
    if [[ $1 == build/scratch/* || ! -f $original/$1 ]]; then
        echo changed
    elif ! make -s remake PROGRAM="$1" >log 2>&1; then
        grep -qE 'error|undefined reference' log && echo broken || echo unfit
    elif cmp -s <(code_of "$1") <(code_of "$original/$1"); then
        echo same
    else
        echo changed
    fi
}

touch stamp
trap undo EXIT
TEXT=$4 awk -v line="$line" 'NR == line { $0 = ENVIRON["TEXT"] } { print }' "$original/$file" >"$file"
tried=0
while IFS=$'\t' read -r _ program test ms images; do
    ((tried == 0 || SECONDS + ms / 1000 < MUTANT_S)) || continue
    states=
    for needed in ${images:-build/tests/$program}; do
        states+=" ${state[$needed]:=$(rebuild "$needed")}"
    done
    [[ $states != *broken* ]] || verdict void - -
    [[ $states == *changed* && $states != *unfit* ]] || continue
    timeout $((ms / 200 + 10)) "build/tests/$program" "$test" >log 2>&1 </dev/null ||
        verdict caught "$program" "$test"
    tried=$((tried + 1))
done < <(tests_in_order)
((tried)) || verdict void - -
verdict SURVIVED "$tried tests" -
