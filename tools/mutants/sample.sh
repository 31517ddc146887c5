#!/bin/bash
# Tries a seeded sample of generated changes, each in a scratch copy, and says how many were caught:
# sample.sh COUNT SEED. `make mutants` builds what this needs. docs/testing.md has the method.
set -eu
unset SOAK MAKEFLAGS
export LC_ALL=C RESULTS=$PWD/build/mutants/seed-$2.txt

count=$1 seed=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

# Stops once there are enough. Taking a folder's name is what keeps two workers off one change.
work() {
    cp -a "$scratch/original" "$scratch/$1"
    cd "$scratch/$1"
    while IFS=$'\t' read -r key file line text; do
        (($(wc -l <"$RESULTS") < count)) || break
        mkdir "$scratch/taken/$key" 2>/dev/null || continue
        IFS=$'\t' read -r outcome program test < <(tools/mutants/try.sh ../original "$file" "$line" "$text")
        text=${text#"${text%%[! ]*}"}
        [ "$outcome" != SURVIVED ] || ! grep -qF "$file: $text # " tools/mutants/harmless.txt ||
            outcome=harmless
        [ "$outcome" != void ] || continue
        printf '%s\t%s\t%s\t%s\t%s\t%s\n' "$outcome" "$file" "$line" "$text" "$program" "$test" >>"$RESULTS"
        printf '%-9s %s:%s: %s\n' "$outcome" "$file" "$line" "$text"
    done <"$scratch/changes"
}

mkdir "$scratch/original" "$scratch/taken"
cp -a Makefile decoders docs firmware hal proto sim-tests tools "$scratch/original"
tar -c --format=posix --exclude=build/{scratch,fuzz,lint,parts} build | tar -x -C "$scratch/original"
find firmware hal proto -name '*.[ch]' -not -path 'hal/boards/*' -not -path 'hal/chips/*' -print0 |
    xargs -0 awk -v seed="$seed" -f tools/hex.awk -f tools/mutants/changes.awk |
    sort >"$scratch/changes"
: >"$RESULTS"
for worker in $(seq "$(getconf _NPROCESSORS_ONLN)"); do
    work "$worker" &
done
wait

awk -F'\t' -v all="$(wc -l <"$scratch/changes")" '{ seen[$1]++ } END {
    counted = NR - seen["harmless"]
    printf "%d of %d possible changes: %d caught, %d survived, %d harmless. %.1f %% of those that matter are caught.\n",
        NR, all, seen["caught"], seen["SURVIVED"], seen["harmless"], 100 * seen["caught"] / (counted ? counted : 1)
}' "$RESULTS"
