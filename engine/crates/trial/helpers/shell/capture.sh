#!/bin/sh
# Is run in the place of a test program, and keeps beside itself what it takes to run that program later.
set -e
folder=$(mktemp -d "${0%/*}/XXXXXXXX")
ln "$1" "$folder/program" 2>/dev/null || cp "$1" "$folder/program"
printf '%s\0' "$(pwd -P)" "$@" >"$folder/command"
env -0 >"$folder/variables"
