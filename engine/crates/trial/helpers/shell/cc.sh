#!/bin/sh
# Stands on PATH under the name of a C or C++ compiler, and runs the real one with more flags.
PATH=$_XERIC_CC_PATH
case "$PWD $*" in
    # A build system that probes the compiler must get its true answers.
    *conftest* | */CMakeScratch/* | */CMakeTmp* | */CompilerId*) exec "${0##*/}" "$@" ;;
esac
# shellcheck disable=SC2086 # The flags are several words.
exec "${0##*/}" "$@" $_XERIC_CC_FLAGS
