#!/bin/sh
# Stands on PATH under the name of a linter or the like, whose word on a mutant is not a test's.
echo "${0##*/} is switched off by xeric" >&2
