#!/bin/sh
# Stands on PATH under the name of a tool that wraps a command, such as nyc, and runs just that command.
while [ $# -gt 0 ] && ! command -v -- "$1" >/dev/null; do
    shift
done
exec "$@"
