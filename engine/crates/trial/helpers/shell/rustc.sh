#!/bin/sh
# Cargo runs rustc through this for the crates of the workspace. It keeps their builds apart by this file's name.

# Says where a crate is built, since each version of cargo has its own folders.
note_output() {
    previous=''
    for word; do
        case "$previous $word" in
            "--out-dir "*) folder=$word ;;
            "--crate-name "*) name=$word ;;
            "-C extra-filename="*) suffix=${word#*=} ;;
        esac
        previous=$word
    done
    [ -z "$folder" ] || printf '%s\n' "$folder/$name$suffix" >>"$0.outputs"
}

folder='' name='' suffix=''
case "${0##*/} $*" in
    "rustc-measured "*)
        note_output "$@"
        exec "$@" --cap-lints=warn -C instrument-coverage
        ;;
    "rustc-switched "*) exec "$@" --cap-lints=allow -C debuginfo=0 --extern "xeric_switch=$_XERIC_SWITCH" -L "${_XERIC_SWITCH%/*}" ;;
    *--error-format=json*) ;;
    *) exec "$@" --cap-lints=warn ;;
esac

# The cap also lifts the lint that stops an endless loop in a constant. So nobody reads on after it, which ends rustc.
{
    "$@" --cap-lints=warn 2>&1
    printf '\nxeric-exit %s\n' $?
} | {
    while IFS= read -r line; do
        case $line in
            "xeric-exit "*) exit "${line#* }" ;;
            *'"code":"long_running_const_eval"'*) break ;;
            ?*) printf '%s\n' "$line" >&2 ;;
        esac
    done
    echo 'error: constant evaluation is taking a long time' >&2
    exit 1
}
