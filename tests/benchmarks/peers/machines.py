"""A model of a run on many machines, from what each mutant costs on this one.

python3 machines.py FOLDER --xeric target/release/xeric -- src --all --select all

What follows `--` goes to `xeric run`, which runs once, in a copy. Each machine is taken to be like this one, to start
at once, and to pay in full for all that is not a mutant's own tests. Lines are shared out as `--launch` does it: once
by their number of mutants, as is about all that a first run knows, and once by their measured costs.
"""

from __future__ import annotations

import argparse
import collections
import heapq
import json
import os
import shutil
import tempfile
from pathlib import Path

from timing import timed

# What a line's mutants have taken, in seconds of one worker.
Line = list[float]


def slowest_shard(lines: list[Line], expected: list[float], machines: int, workers: int) -> float:
    """The dearest line goes first, and each to the shard that expects the least work so far."""
    loads = [(0.0, shard) for shard in range(machines)]
    shards: list[list[float]] = [[] for _ in loads]
    for cost, line in sorted(zip(expected, lines, strict=True), key=lambda pair: -pair[0]):
        load, shard = heapq.heappop(loads)
        shards[shard] += line
        heapq.heappush(loads, (load + cost, shard))
    return max(max(sum(costs) / workers, max(costs, default=0)) for costs in shards)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--xeric", type=Path, required=True)
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_intermixed_args()
    workers = os.cpu_count() or 1
    with tempfile.TemporaryDirectory() as scratch:
        copy, report = Path(scratch, "subject"), Path(scratch, "report.json")
        shutil.copytree(options.folder, copy, symlinks=True, ignore=shutil.ignore_patterns(".xeric"))
        flags = ["--no-cache", f"--jobs={workers}", "--format=json", f"--output={report}"]
        run = timed([str(options.xeric.resolve()), "run", *flags, *options.arguments], copy)
        if run.code:
            raise SystemExit(run.text)
        costs = json.loads((copy / ".xeric/state/costs.json").read_text())
        by_line: dict[tuple[str, int], Line] = collections.defaultdict(list)
        for mutant in json.loads(report.read_text())["mutants"]:
            if cost := costs.get(mutant["path"], {}).get(mutant["id"]):
                by_line[mutant["path"], mutant["line"]].append(cost)

    lines = list(by_line.values())
    total = sum(map(sum, lines))
    fixed = run.seconds - total / workers
    print(*(line for _, line in run.lines if "time: " in line), sep="", end="")
    print(f"{sum(map(len, lines))} mutants on {len(lines)} lines took {total:.1f} s of {workers} workers.")
    print(f"The dearest line took {max(map(sum, lines)):.1f} s.")
    print(f"The run took {run.seconds:.1f} s, {fixed:.1f} s of it besides.")
    print("\n| machines | a first run | with measured costs |\n|---|---|---|")
    for machines in (4, 16, 64):
        guesses = [float(len(line)) for line in lines], [sum(line) for line in lines]
        times = (fixed + slowest_shard(lines, expected, machines, workers) for expected in guesses)
        print(f"| {machines} |", *(f"{time:.1f} s, {run.seconds / time:.1f} times as fast |" for time in times))


if __name__ == "__main__":
    main()
