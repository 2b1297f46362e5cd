#!/bin/sh
# Stands first on PATH under the name of a tool, and runs the real one. It puts back the variable by which the hook gets in,
# in case the command has replaced that, or it adds arguments that the command had no place for.
name=${0##*/}
rest=:$PATH:
PATH=${rest%%":${0%/*}:"*}:${rest#*":${0%/*}:"}
PATH=${PATH#:}
PATH=${PATH%:}

case $name:$1 in
    python*:* | pytest:* | coverage:*)
        case :$PYTHONPATH: in
            *":$_XERIC_PYTHON:"*) ;;
            *) export PYTHONPATH="$_XERIC_PYTHON${PYTHONPATH:+:$PYTHONPATH}" ;;
        esac
        ;;
    node:*)
        case $NODE_OPTIONS in
            *"$_XERIC_NODE"*) ;;
            *) export NODE_OPTIONS="$NODE_OPTIONS $_XERIC_NODE" ;;
        esac
        ;;
    go:vet | cargo:clippy | cargo:fmt) [ "$_XERIC_MODE" != capture ] || exit 0 ;;
    go:test | cargo:test | cargo:nextest | mvn:* | gradle:* | ctest:*) eval "set -- \"\$@\" $_XERIC_ARGUMENTS" ;;
esac
exec "$name" "$@"
