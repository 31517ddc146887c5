#!/bin/sh
# Gives the source tree $1 a copy of what is built here, dated so that make takes it as fresh.
set -eu

copy=$1/build
mkdir -p "$copy"
set -- build/fanwire-sim build/fanwire build/host
for profile in build/*/profile_steps.h; do
    set -- "$@" "${profile%/*}"
done
# A make in another test may be writing a .new file, and removing it again.
tar -c --exclude='*.new' "$@" | tar -x -C "$copy" --strip-components=1
touch "$copy"
find "$copy" -mindepth 1 -exec touch -r "$copy" {} +
