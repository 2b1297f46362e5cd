"""Checks a report's verdicts without xeric: for each mutant a fresh copy, the plain edit, and the whole suite.

    xeric run --format json --output /tmp/report.json
    python3 oracle.py /tmp/report.json PROJECT --test-cmd 'go test -count=1 ./...'

`not_covered` holds if the suite still passes with that code made to crash. `unviable` needs `--build-cmd`. A `timeout`
gets three times the time limit, to show a mutant that is only slow.

A copy of a project with an editable install would still import the original, and one of a large build takes long.
For those, give `--in-place` and a git clone that you can spare. Exits with 1 if any verdict differs.
"""

from __future__ import annotations

import argparse
import collections
import contextlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from crashes import Mutant, can_crash, with_crashes

Edit = Callable[[bytes, list[Mutant]], bytes]

# What the plain suite may do for each of xeric's verdicts. xeric stops at the first failing test, and a later one may
# hang, so the two ways of being noticed are not told apart.
AGREES = {
    "survived": {"passes"},
    "not_covered": {"never runs", "passes, and cannot be made to crash"},
    "killed": {"fails", "hangs"},
    "timeout": {"fails", "hangs"},
    "unviable": {"does not build"},
}


def with_mutant(source: bytes, mutants: list[Mutant]) -> bytes:
    (mutant,) = mutants
    replacement: str = mutant["replacement"]
    return source[: mutant["start_byte"]] + replacement.encode() + source[mutant["end_byte"] :]


def apply(mutants: list[Mutant], edit: Edit, copy: Path) -> None:
    for name in {mutant["path"] for mutant in mutants}:
        own = [mutant for mutant in mutants if mutant["path"] == name]
        source = (copy / name).read_bytes()
        if any(source[mutant["start_byte"] : mutant["end_byte"]] != mutant["original"].encode() for mutant in own):
            raise SystemExit(f"{name} is not the file that the report was made from")
        (copy / name).write_bytes(edit(source, own))


def run(command: str, folder: Path, timeout: float) -> str:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, shell=True, cwd=folder, stdout=quiet, stderr=quiet, start_new_session=True) as shell:
        try:
            return "passes" if shell.wait(timeout) == 0 else "fails"
        except subprocess.TimeoutExpired:
            return "hangs"
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)


def tracked_files(folder: Path) -> list[Path]:
    names = subprocess.run(["git", "ls-files", "-z"], cwd=folder, check=True, stdout=subprocess.PIPE).stdout
    return [path for name in names.split(b"\0") if (path := folder / os.fsdecode(name)).is_file()]


@contextlib.contextmanager
def tree_for(mutants: list[Mutant], options: argparse.Namespace) -> Iterator[Path]:
    if not options.in_place:
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, options.project.resolve().name)
            shutil.copytree(options.project, copy, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
            yield copy
        return
    # A test may write to tracked files, such as its snapshots, and the next mutant must not meet what it wrote.
    paths = [*tracked_files(options.project), *(options.project / mutant["path"] for mutant in mutants)]
    originals = {path: path.read_bytes() for path in paths}
    # Some caches take two versions of a file for one if they are of the same second.
    time.sleep(1)
    try:
        yield options.project
    finally:
        time.sleep(1)
        for path, content in originals.items():
            if not path.is_file() or path.read_bytes() != content:
                path.write_bytes(content)


def outcome(mutants: list[Mutant], edit: Edit, options: argparse.Namespace) -> str:
    with tree_for(mutants, options) as copy:
        apply(mutants, edit, copy)
        if options.build_cmd and run(options.build_cmd, copy, 3600) != "passes":
            return "does not build"
        patience = 3 if any(mutant["status"] == "timeout" for mutant in mutants) else 1
        return run(options.test_cmd, copy, options.timeout * patience) if options.test_cmd else "builds"


def outcomes_of_uncovered(mutants: list[Mutant], options: argparse.Namespace) -> list[str]:
    """One run that passes settles them all. Otherwise each half gets a run of its own."""
    found = outcome(mutants, with_crashes, options) if all(map(can_crash, mutants)) else "does not build"
    if found == "passes":
        return ["never runs"] * len(mutants)
    if len(mutants) > 1:
        middle = len(mutants) // 2
        return outcomes_of_uncovered(mutants[:middle], options) + outcomes_of_uncovered(mutants[middle:], options)
    if found != "does not build":
        return ["runs"]
    found = outcome(mutants, with_mutant, options)
    return ["passes, and cannot be made to crash" if found == "passes" else found]


def outcomes(mutants: list[Mutant], options: argparse.Namespace) -> Iterator[tuple[Mutant, str]]:
    def is_uncovered(mutant: Mutant) -> bool:
        return mutant["status"] == "not_covered" and options.test_cmd is not None

    def key(mutant: Mutant) -> str:
        return f"{mutant['id']} {'crash' if is_uncovered(mutant) else 'edit'}"

    def check(group: list[Mutant]) -> list[str]:
        if is_uncovered(group[0]):
            return outcomes_of_uncovered(group, options)
        return [outcome(group, with_mutant, options)]

    journal: Path | None = options.journal
    known: dict[str, str] = json.loads(journal.read_bytes()) if journal and journal.exists() else {}
    yield from [(mutant, known[key(mutant)]) for mutant in mutants if key(mutant) in known]
    left = [mutant for mutant in mutants if key(mutant) not in known]
    if left and outcome([], with_mutant, options) not in ("passes", "builds"):
        raise SystemExit("the commands fail without a mutant")
    groups = [list(filter(is_uncovered, left)), *([mutant] for mutant in left if not is_uncovered(mutant))]
    groups = [group for group in groups if group]
    with ThreadPoolExecutor(1 if options.in_place else options.jobs) as pool:
        for group, found in zip(groups, pool.map(check, groups), strict=True):
            known.update(zip(map(key, group), found, strict=True))
            if journal:
                journal.write_text(json.dumps(known, indent=0))
            yield from zip(group, found, strict=True)


def sample(mutants: list[Mutant], count: int) -> list[Mutant]:
    """As many of each status as can be, so that the rare ones are checked too."""
    seen: collections.Counter[str] = collections.Counter()

    def turn(mutant: Mutant) -> int:
        seen[mutant["status"]] += 1
        return seen[mutant["status"]]

    return sorted(random.Random(0).sample(mutants, len(mutants)), key=turn)[:count]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("report", type=Path)
    parser.add_argument("project", type=Path, help="the root that the report's paths start from")
    parser.add_argument("--test-cmd", help="without it, only count the mutants that build")
    parser.add_argument("--build-cmd")
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("--sample", type=int, help="check only this many, drawn evenly from the statuses")
    parser.add_argument("--in-place", action="store_true", help="edit the project itself, one mutant at a time")
    parser.add_argument("--tested", action="store_true", help="leave out the mutants that are not covered")
    parser.add_argument("--journal", type=Path, help="keep each outcome in this file, and go on from those in it")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    # As after Ctrl-C, the check under way then ends first, and puts its files back.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    mutants: list[Mutant] = json.loads(options.report.read_bytes())["mutants"]
    if options.tested:
        mutants = [mutant for mutant in mutants if mutant["status"] != "not_covered"]
    if options.sample:
        mutants = sample(mutants, options.sample)
    if not mutants:
        raise SystemExit("the report has no mutants")

    tally: collections.Counter[tuple[str, str]] = collections.Counter()
    odd = 0
    for mutant, found in outcomes(mutants, options):
        tally[mutant["status"], found] += 1
        if found not in (AGREES.get(mutant["status"], set()) if options.test_cmd else {"builds"}):
            odd += 1
            edit = f"{mutant['original'][:60]!r} -> {mutant['replacement'][:60]!r}"
            print(f"{mutant['path']}:{mutant['line']} {edit}: {mutant['status']}, but it {found}", flush=True)
    for (status, found), count in sorted(tally.items()):
        print(f"{count:5} {status}: {found}")
    verb = "agree" if options.test_cmd else "build"
    print(f"{len(mutants) - odd} of {len(mutants)} ({1 - odd / len(mutants):.1%}) {verb}")
    return 1 if odd and options.test_cmd else 0


if __name__ == "__main__":
    sys.exit(main())
