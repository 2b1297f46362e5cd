#!/bin/sh
# xeric's hook for Go and Rust: the build tool runs each test program through this script.
#
# It leaves out the tests that are set aside. Unless there is a mutant, it keeps a record of the program in the hook's
# folder: how it was started, a link to it, and in a baseline its output and exit status. In a baseline of woven code, the
# switch's log is there too.
program=$1
shift
folder=$(pwd -P)
place=${folder#"$_XERIC_COPY"}
place=${place#/}
case ${_XERIC_TEST:+nested}:${program##*/} in
    :*.test) kind=go name=${place:-.} ;;
    :rust_out*) kind=doctest name=doctests ;;
    :*-????????????????) kind=rust name=${program##*/} name=${place:+$place/}${name%-*} ;;
    # It is not a test program, or a test has started it.
    *) exec "$program" "$@" ;;
esac
export _XERIC_TEST="$name"

is_listing='' is_exact='' has_filter='' is_verbose='' skipped='' previous=''
for word; do
    shift
    case $kind:$previous:$word in
        go:*:-test.skip=*) skipped=${word#*=} && continue ;;
        go:*:-test.v | go:*:-test.v=t*) is_verbose=1 ;;
        go:*:-test.list=* | rust:*:--list) is_listing=1 ;;
        rust:*:--exact) is_exact=1 ;;
        # With these, the output would not name the tests.
        rust:*:-q | rust:*:--quiet) continue ;;
        rust:--skip:* | rust:--test-threads:* | rust:--color:* | rust:--format:* | rust:-Z:* | rust:*:-*) ;;
        rust:*) has_filter=1 ;;
    esac
    previous=$word
    set -- "$@" "$word"
done

while IFS='	' read -r other word; do
    if [ "$other" != "$name" ] || [ "$kind" = doctest ]; then
        continue
    elif [ -z "$word" ]; then
        exit 0
    elif [ "$kind" = go ]; then
        skipped=${skipped:+$skipped|}$word
    else
        # Otherwise each test whose name holds this one's would be left out too.
        [ -n "$is_exact$has_filter" ] || set -- "$@" --exact
        is_exact=1
        set -- "$@" --skip "$word"
    fi
done <"$_XERIC_HOOK/set-aside"
[ -z "$skipped" ] || set -- "$@" "-test.skip=$skipped"

if [ "$kind" = go ]; then
    # A test that runs the go command itself must not get this script.
    export GOFLAGS="$_XERIC_GOFLAGS"
    [ "$_XERIC_MODE" != mutant ] || set -- "$@" -test.failfast
fi
if [ "$_XERIC_MODE" = mutant ] || [ -n "$is_listing" ]; then
    exec "$program" "$@"
fi

record=$(mktemp -d "$_XERIC_HOOK/programs/XXXXXXXX") || exit
ln "$program" "$record/program" 2>/dev/null || cp "$program" "$record/program"
env -0 >"$record/variables"
printf '%s\0' "$name" "$folder" "$program" "$@" >"$record/command"
# A doctest is always run, since only that tells whether it is meant to fail.
[ "$_XERIC_MODE" != capture ] || [ "$kind" = doctest ] || exit 0

[ "$kind" != go ] || [ -n "$is_verbose" ] || set -- -test.v "$@"
_XERIC_REACHED=$record/reached _XERIC_PARENT=$$ "$program" "$@" >"$record/output" 2>&1
status=$?
echo $status >"$record/status"
cat "$record/output"
for word; do
    case $word in
        -test.coverprofile=*) cp "${word#*=}" "$record/profile" 2>/dev/null ;;
    esac
done
exit $status
