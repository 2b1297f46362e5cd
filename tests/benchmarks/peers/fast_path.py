"""How much sooner a run's verdicts come on its fast path than with `--plain`, and whether they are the same.

python3 fast_path.py FOLDER --xeric target/release/xeric -- --base HEAD~20

What follows `--` goes to both runs. The second gets, by their ids, just the mutants that the first has tested.
"""

from __future__ import annotations

import argparse
import json
import shutil
import tempfile
from pathlib import Path

from timing import timed

IS_NOTICED = {"killed": True, "timeout": True, "survived": False}


def run(xeric: Path, folder: Path, arguments: list[str]) -> tuple[float, dict[str, bool]]:
    """The time of a run with no saved verdict, and for each tested mutant whether the tests noticed it."""
    report = folder.parent / "report.json"
    done = timed([str(xeric), "run", *arguments, "--no-cache", "--format=json", f"--output={report}"], folder)
    if done.code:
        raise SystemExit(done.text)
    mutants = json.loads(report.read_text())["mutants"]
    return done.seconds, {own["id"]: IS_NOTICED[own["status"]] for own in mutants if own["status"] in IS_NOTICED}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--xeric", type=Path, required=True)
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_intermixed_args()
    xeric = options.xeric.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(options.folder, Path(scratch, "subject"), symlinks=True)
        shutil.rmtree(copy / ".xeric/state", ignore_errors=True)
        fast_time, fast = run(xeric, copy, options.arguments)
        plain_time, plain = run(xeric, copy, [*options.arguments, "--plain", "--mutant", *fast])
    same = sum(plain.get(mutant) == verdict for mutant, verdict in fast.items())
    print("| mutants | fast path | --plain | ratio | the same verdict |\n|---|---|---|---|---|")
    print(f"| {len(fast)} | {fast_time:.1f} s | {plain_time:.1f} s | {plain_time / fast_time:.1f} | {same} |")


if __name__ == "__main__":
    main()
