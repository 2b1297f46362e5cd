# Settings for xeric. All are optional. A flag beats an XERIC_* variable, which beats this file.
# Paths and commands start from this file's folder.

# The branch that a change is compared with. By default, the repository's default branch.
# base: origin/main

# Files that are never mutated, as in .gitignore. Tests, generated and vendored code are skipped anyway.
# exclude: ["migrations/", "scripts/*.py"]

# Which mutants of a line are tested: thorough (one, and then the others while they are cheap), targeted or random (one),
# or all. Another seed makes another choice.
# select: thorough
# seed: 0

# Let only the project's own history guide the targeted choice, and not the counts that come with xeric.
# no_prior: false

# Coverage reports (LCOV, Cobertura, JaCoCo, gcov, Go). By default, xeric collects coverage itself.
# coverage: [coverage.lcov]

# Shell commands, run in a copy of the project. By default they are detected.
# A mutant that fails the build is unviable, and one that fails the tests is killed.
# build_cmd: make
# test_cmd: make test

# More arguments for the test runner: a string that is split as a shell would, or a list.
# test_args: -m "not slow"

# The test runner, where xeric would guess another. One of pytest, unittest, django, tox, vitest, jest, mocha, node, go,
# cargo, nextest, maven, gradle, ctest, make and bazel.
# runner: pytest

# Tests that fail without any mutant are set aside and named. If this is false or left out, they stop the run.
skip_failing_tests: true

# Other commands for some files. The first entry that fits wins, and a command that it leaves out is detected.
# An entry can also have its own `test_args` and `runner`.
# An entry may also describe its runner, under `testing`.
# suites: [{files: "*.sql", folder: ., test_cmd: ./check-queries}]

# Limits for one mutant's tests: seconds, and MiB of memory. By default they follow the unmutated run.
# timeout: 60
# memory_limit: 2048

# How many more times a test must fail before that is a kill. 0 is quicker, and trusts that no test is flaky.
# retries: 1

# No mutant is begun after this long. The most promising go first.
# budget: 10m

# How long the lines' further mutants may take, after the first of each. By default about half a run of the tests.
# extra_time: 30s

# A finding says what its tests lack, with values from their runs. These may be secrets, so `local` keeps them out of review
# comments and the server. `shared` lets them in, and `off` records none.
# values: local

# Give every mutant the whole test command, and take no fast path. Test again what an earlier run has tested.
# plain: false
# no_cache: false

# How many mutants are tested at once. By default, one for each core.
# jobs: 4

# Large folders that the tests do not need, and that need not be copied.
# copy_exclude: ["data/"]

# At most this many findings are shown for each changed source file, in total.
# findings_per_file: 7

# Exit with 1 when there are findings.
# fail_on_findings: false

# Switch rules off, score them without letting them hide anything (shadow), or switch shadow rules on.
# rules:
#   off: ["time.*"]
#   shadow: [logging.call]
#   active: []

# The precision that an active rule must have, and how many labels it takes to judge a rule by.
# min_precision: 0.8
# min_labels: 10

# What a team's server calls this repository. By default it is the address of git's remote, such as example.com/team/shop.
# repository: shop
