#!/bin/sh
# Runs a command that leaves a server behind, says that it has, and waits. The server is ended when this script is.
"$@" </dev/null
printf '\nxeric-resident\n'
read -r _
