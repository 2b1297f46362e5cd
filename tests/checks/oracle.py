"""Checks a report's verdicts without xeric: for each mutant a fresh copy, the plain edit, and the whole suite.

    xeric run --format json --output /tmp/report.json
    python3 oracle.py /tmp/report.json PROJECT --test-cmd 'go test -count=1 ./...'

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
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

Mutant = dict[str, Any]

# What the plain suite may do for each of xeric's verdicts. xeric stops at the first failing test, and a later one may
# hang, so the two ways of being noticed are not told apart.
AGREES = {
    "survived": {"passes"},
    "not_covered": {"passes"},
    "killed": {"fails", "hangs"},
    "timeout": {"fails", "hangs"},
    "unviable": {"does not build"},
}


def apply(mutant: Mutant, copy: Path) -> None:
    path = copy / mutant["path"]
    source = path.read_bytes()
    start, end = mutant["start_byte"], mutant["end_byte"]
    if source[start:end] != mutant["original"].encode():
        raise SystemExit(f"{mutant['path']} is not the file that the report was made from")
    path.write_bytes(source[:start] + mutant["replacement"].encode() + source[end:])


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
def tree_for(mutant: Mutant | None, options: argparse.Namespace) -> Iterator[Path]:
    if not options.in_place:
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch, options.project.resolve().name)
            shutil.copytree(options.project, copy, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
            yield copy
        return
    # A test may write to tracked files, such as its snapshots, and the next mutant must not meet what it wrote.
    paths = [*tracked_files(options.project), *([options.project / mutant["path"]] if mutant else [])]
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


def outcome(mutant: Mutant | None, options: argparse.Namespace) -> str:
    with tree_for(mutant, options) as copy:
        if mutant:
            apply(mutant, copy)
        if options.build_cmd and run(options.build_cmd, copy, 3600) != "passes":
            return "does not build"
        return run(options.test_cmd, copy, options.timeout) if options.test_cmd else "builds"


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("report", type=Path)
    parser.add_argument("project", type=Path, help="the root that the report's paths start from")
    parser.add_argument("--test-cmd", help="without it, only count the mutants that build")
    parser.add_argument("--build-cmd")
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("--sample", type=int, help="check only this many, drawn with a fixed seed")
    parser.add_argument("--in-place", action="store_true", help="edit the project itself, one mutant at a time")
    parser.add_argument("--tested", action="store_true", help="leave out the mutants that are not covered")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    mutants: list[Mutant] = json.loads(options.report.read_bytes())["mutants"]
    if options.tested:
        mutants = [mutant for mutant in mutants if mutant["status"] != "not_covered"]
    if options.sample:
        mutants = random.Random(0).sample(mutants, min(options.sample, len(mutants)))
    if not mutants or outcome(None, options) not in ("passes", "builds"):
        raise SystemExit("the report has no mutants, or the commands fail without one")

    tally: collections.Counter[tuple[str, str]] = collections.Counter()
    odd = 0
    with ThreadPoolExecutor(1 if options.in_place else options.jobs) as pool:
        for mutant, found in zip(mutants, pool.map(lambda mutant: outcome(mutant, options), mutants), strict=True):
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
