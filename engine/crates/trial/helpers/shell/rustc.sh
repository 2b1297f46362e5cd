#!/bin/sh
# Cargo runs rustc through this for the crates of the workspace. It keeps their builds apart by this file's name.
case "${0##*/}" in
    rustc-measured) exec "$@" --cap-lints=warn -C instrument-coverage ;;
    rustc-switched) exec "$@" --cap-lints=allow -C debuginfo=0 --extern "xeric_switch=$_XERIC_SWITCH" -L "${_XERIC_SWITCH%/*}" ;;
    *) exec "$@" --cap-lints=warn ;;
esac
