#!/bin/sh
# Clears up after a run that was killed: watchdog.sh FOLDER NUMBER. Its input ends when xeric does, however that is.
# Until then, each line says that a process group has begun (+ID) or ended (-ID).
groups=' '
while read -r line; do
    case $line in
        +*) groups="$groups${line#+} " ;;
        *) groups="${groups%% "${line#-}" *} ${groups#* "${line#-}" }" ;;
    esac
done
for group in $groups; do
    kill -s KILL -- "-$group"
done

# Those that left their group are known by their marks, where there is a /proc. One may start another meanwhile.
for _ in 1 2 3 4 5 6 7 8 9 10; do
    marked=$(
        grep -lsF "_XERIC_WORKER=$1/" /proc/[0-9]*/environ
        grep -lsE "^Max file locks +$2[0-9]{4} " /proc/[0-9]*/limits
    )
    [ -n "$marked" ] || break
    for file in $marked; do
        file=${file#/proc/}
        kill -s KILL "${file%/*}"
    done
done
rm -rf "$1"
