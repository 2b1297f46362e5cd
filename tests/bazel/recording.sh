#!/bin/sh
# Runs the Bazel of tests/setup.sh, and keeps each command's build events in $RECORDS.
JAVA_HOME=$TEST_VERSIONS/bazel/lib/jvm "$TEST_VERSIONS/bazel/bin/bazel" "$@"
status=$?
for word; do
    case $word in
        --build_event_json_file=*) cp "${word#*=}" "$(mktemp "$RECORDS/events.XXXXXX")" ;;
    esac
done
exit $status
