#!/bin/sh
# Runs a command with its stdout in a file, apart from its messages and of any length: to-file.sh FILE COMMAND...
file=$1
shift
exec "$@" >"$file"
