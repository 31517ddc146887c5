#!/bin/bash
# Tries a seeded sample of generated changes, each in a scratch copy, and says how many were caught:
# sample.sh COUNT SEED. `make mutants` builds what this needs. docs/testing.md has the method.
set -eu
unset SOAK MAKEFLAGS
count=$1 seed=$2 report=$PWD/build/mutants/seed-$2.txt
export LC_ALL=C PROGRESS=$PWD/build/mutants/seed-$2

# A run goes on from where the last one stopped, unless the firmware or its tests have changed.
open_progress() {
    sources=$(find firmware hal proto sim-tests tools/fanwire -type f -print0 | sort -z | xargs -0 cksum | cksum)
    grep -qsxF "$sources" "$PROGRESS/sources" || rm -rf "$PROGRESS"
    mkdir -p "$PROGRESS"
    echo "$sources" >"$PROGRESS/sources"
    touch "$PROGRESS"/{verdicts,sound,unsound}
    find firmware hal proto -name '*.[ch]' -not -path 'hal/boards/*' -not -path 'hal/chips/*' -print0 |
        xargs -0 awk -v seed="$seed" -f tools/hex.awk -f tools/mutants/changes.awk |
        sort | sort -su -k1,1 >"$PROGRESS/changes"
}

# An image that `make remake` cannot build would seem untouched by every change.
check_remaking() (
    cd "$1"
    cut -f5 build/mutants/*/*.reach | tr ' ' '\n' | grep '^build/' | grep -v '^build/scratch/' |
        awk '{ folder = $0; sub(/[^\/]*$/, "", folder) } !seen[folder]++' | while read -r image; do
        rm "$image"
        if ! make -s remake PROGRAM="$image" >/dev/null || [ ! -f "$image" ]; then
            echo "\`remake\` in tools/make/mutants.mk does not build $image" >&2
            exit 1
        fi
    done
)

outcome_of() {
    awk -F'\t' -v key="$1" '$1 == key "" { outcome = $2 } END { print outcome }' "$PROGRESS/verdicts"
}

# One pass over the sample, by one worker. Taking a folder's name keeps the others off a change.
work() {
    local tree=$1 limit_s=$2 found=0
    cd "$tree"
    while ((found < count)) && IFS=$'\t' read -r key file line text; do
        outcome=$(outcome_of "$key")
        bare=${text#"${text%%[! ]*}"}
        [ "$outcome" != undecided ] || ! grep -qF "$file: $bare # " tools/mutants/harmless.txt ||
            outcome=harmless
        if [[ -z $outcome || ($outcome == undecided && $limit_s != "$MUTANT_S") ]] &&
            mkdir "$scratch/taken/$key-$limit_s" 2>/dev/null; then
            verdict=$(tools/mutants/try.sh ../original "$key" "$file" "$line" "$text" "$limit_s" </dev/null)
            printf '%s\t%s\t%s\n' "$key" "$verdict" "$file" >>"$PROGRESS/verdicts"
            outcome=${verdict%%$'\t'*}
            [ "$outcome" = void ] || printf '%-9s %s:%s: %s\n' "$outcome" "$file" "$line" "$bare"
        fi
        [ "$outcome" = void ] || found=$((found + 1))
    done <"$PROGRESS/changes"
}

write_report() {
    awk -v count="$count" -f tools/mutants/report.awk \
        tools/mutants/harmless.txt "$PROGRESS"/{unsound,verdicts,changes} >"$report"
}

finish() {
    for worker in $(jobs -p); do
        kill -- "-$worker" 2>/dev/null || true
    done
    wait
    write_report
    echo
    cat "$report"
    rm -rf "$scratch"
}

open_progress
scratch=$(mktemp -d)
trap finish EXIT
trap 'exit 130' INT TERM
mkdir "$scratch/original" "$scratch/taken"
tar -c --format=posix --exclude=./.git --exclude=./build/{scratch,fuzz,lint,parts,mypy,mutants/seed-*} . |
    tar -x -C "$scratch/original"
check_remaking "$scratch/original"
trees=()
for core in $(seq "$(getconf _NPROCESSORS_ONLN)"); do
    cp -a "$scratch/original" "$scratch/$core"
    trees+=("$scratch/$core")
done

# Most are caught at once and a survivor takes longest, so each pass gives more time to fewer.
for limit_s in "$MUTANT_S" $((6 * MUTANT_S)) none; do
    echo "The limit for each mutant, in seconds: $limit_s"
    workers=()
    set -m # gives each worker a process group, for finish()
    for tree in "${trees[@]}"; do
        work "$tree" "$limit_s" &
        workers+=($!)
    done
    set +m
    for worker in "${workers[@]}"; do
        wait "$worker"
    done
    write_report
    tail -n 1 "$report"
done
