#!/bin/sh
# Stands in for make and sudo while cases/doc_commands.c runs the manual's commands.
set -eu

if [ "${0##*/}" = sudo ]; then
    [ "$1" = make ] || { echo "sudo $1: a page may put sudo only before make" >&2; exit 1; }
    shift
fi

dry=
only_settings=yes
for word; do
    case " $SLOW_TARGETS " in *" $word "*) dry="$dry $word" ;; esac
    case $word in firmware | *=*) ;; *) only_settings=no ;; esac
done

if [ -n "$dry" ]; then
    echo "$dry " >>"$DRY_LOG"
    exec "$REAL_MAKE" -n "$@" >/dev/null
fi
# Only make soak draws the plots anew, formats every file, and builds an image for each option.
case $WHOLE:$* in 0:plots | 0:format | 0:size) exec "$REAL_MAKE" -n "$@" >/dev/null ;; esac
# A changed setting rebuilds every image. Short of make soak, one image stands for them.
if [ "$WHOLE" = 0 ] && [ "$only_settings" = yes ]; then
    case $* in
    *STEPPER_*) set -- "$@" IMAGES=stepper-lin ;;
    *acme*) set -- "$@" IMAGES=fan-modbus ;;
    *=*) set -- "$@" IMAGES=fan-lin ;;
    esac
fi
exec "$REAL_MAKE" "$@"
