"""A model of a run on many machines, from what each of its shards costs on this one.

python3 machines.py FOLDER --xeric target/release/xeric -- src --all --select all

What follows `--` goes to `xeric run`. It runs once as a whole, and then with `--launch` for each number of machines,
each time in a fresh copy. The shards take turns, so each has this machine to itself, and an empty temporary folder.
The expected time is that of the slowest shard and the launcher's own. It holds for machines that are like this one and
start at once.
"""

from __future__ import annotations

import argparse
import collections
import json
import re
import shlex
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from timing import timed

# Runs one shard in the folder that is given first, and notes its time there. It passes on the shard's stdout.
TURN = """
import fcntl, os, pathlib, subprocess, sys, time
folder = pathlib.Path(sys.argv[1])
(folder / "tmp").mkdir(parents=True)
with open(folder.parent / "lock", "w") as lock, open(folder / "log", "w") as log:
    fcntl.flock(lock, fcntl.LOCK_EX)
    started = time.monotonic()
    code = subprocess.call(sys.argv[2:], stderr=log, env={**os.environ, "TMPDIR": str(folder / "tmp")})
    (folder / "seconds").write_text(str(time.monotonic() - started))
sys.exit(code)
"""


@dataclass
class Run:
    seconds: float
    log: str

    @property
    def parts(self) -> str:
        """Where the time went, as xeric has logged it."""
        found = re.search(r"xeric: time: (.*)", self.log)
        return found[1] if found else "nothing to test"


@dataclass
class Measured:
    whole: Run
    shards: list[Run]
    # By the mutants' ids.
    statuses: dict[str, str]
    ranks: dict[str, int]


def measure(folder: Path, command: list[str], machines: int) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        copy, report, turns = (Path(scratch, name) for name in ("subject", "report.json", "shards"))
        shutil.copytree(folder, copy, symlinks=True, ignore=shutil.ignore_patterns(".xeric"))
        launcher = shlex.join([sys.executable, "-c", TURN, str(turns / "{shard}")])
        launch = [f"--shards={machines}", f"--launch={launcher}"] if machines > 1 else []
        run = timed([*command, "--no-cache", f"--format=json={report}", *launch], copy)
        if run.code:
            raise SystemExit(run.text)
        mutants = json.loads(report.read_text())["mutants"]
        return Measured(
            Run(run.seconds, run.text),
            [Run(float(file.read_text()), file.with_name("log").read_text()) for file in turns.glob("*/seconds")],
            {mutant["id"]: mutant["status"] for mutant in mutants if mutant["status"] != "not_covered"},
            {mutant["id"]: mutant["rank"] for mutant in mutants if mutant["surfaced"]},
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--xeric", type=Path, required=True)
    parser.add_argument("--machines", type=lambda counts: list(map(int, counts.split(","))), default="4,16,64")
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_intermixed_args()
    command = [str(options.xeric.resolve()), "run", *options.arguments]

    one = measure(options.folder, command, 1)
    print(f"One machine: {len(one.statuses)} verdicts and {len(one.ranks)} findings in {one.whole.seconds:.1f} s")
    print(f"  {one.whole.parts}", flush=True)
    for machines in options.machines:
        many = measure(options.folder, command, machines)
        slowest, total = max(many.shards, key=lambda shard: shard.seconds), sum(shard.seconds for shard in many.shards)
        own = many.whole.seconds - total
        expected = slowest.seconds + own
        print(f"{machines} machines: {expected:.1f} s, {one.whole.seconds / expected:.1f} times as fast")
        print(f"  the launcher takes {own:.1f} s, and all shards {total:.1f} s, {total / one.whole.seconds:.1f} runs")
        print(f"  the slowest takes {slowest.seconds:.1f} s: {slowest.parts}")
        others = collections.Counter(
            f"{status} is {many.statuses.get(key)}"
            for key, status in one.statuses.items()
            if status != many.statuses.get(key)
        )
        same_findings = len(one.ranks.items() & many.ranks.items())
        print(f"  {len(one.statuses) - others.total()} verdicts are the same; the others: {dict(others)}")
        print(f"  {same_findings} of {len(many.ranks)} findings are the same, with their ranks", flush=True)


if __name__ == "__main__":
    main()
