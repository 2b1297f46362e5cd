"""Finds the survivors that rules kept out of a run's findings, and draws a sample of them to be labelled.

    python3 hidden_survivors.py FOLDER REPORT --xeric PATH [-- ARGUMENTS OF xeric run] > sample.json

REPORT is that of `xeric run` in FOLDER. It names the survivors that were hidden after testing. Arid code was not
tested, so some of its lines are now tested without rules. The sample has at most one survivor of a line, and only a
few of each rule, so that docstrings and logging do not fill it. It is a report for `noise.py`, and each mutant has
`hidden_by`.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Line = tuple[str, int]

TESTED_LINES_OF_A_RULE = 8
SAMPLED_SURVIVORS_OF_A_RULE = 4
# Tests are not the subject, even where they stand in a source file.
RULES_FOR_TESTS = {"rust.test-code"}


def arid_rules(report: Json, mutant: Json) -> list[str]:
    """The rules that kept this mutant from being tested."""
    around = [
        place
        for place in report["suppressed"]
        if place["path"] == mutant["path"] and place["start_byte"] <= mutant["start_byte"] < place["end_byte"]
    ]
    keys = ("path", "line", "operator", "change")
    narrowed = [place for place in report["narrowed"] if all(place[key] == mutant[key] for key in keys)]
    return sorted({rule for place in around + narrowed for rule in place["rules"]})


def few_of_each_rule(mutants: list[Json], count: int) -> list[Json]:
    """At most one of a line. The draw is seeded."""
    shuffled = sorted(mutants, key=lambda mutant: mutant["id"])
    random.Random(0).shuffle(shuffled)
    by_rule: dict[str, list[Json]] = defaultdict(list)
    for mutant in {(mutant["path"], mutant["line"]): mutant for mutant in shuffled}.values():
        by_rule[mutant["hidden_by"][0]].append(mutant)
    return [mutant for own in by_rule.values() for mutant in own[:count]]


def diff_that_adds(folder: Path, lines: set[Line]) -> bytes:
    diff = b""
    for path in sorted({path for path, _ in lines}):
        source = (folder / path).read_bytes().split(b"\n")
        diff += f"--- a/{path}\n+++ b/{path}\n".encode()
        for added, line in enumerate(sorted(line for own, line in lines if own == path)):
            diff += f"@@ -{line - added - 1},0 +{line},1 @@\n+".encode() + source[line - 1] + b"\n"
    return diff


def hidden_mutants(folder: Path, report: Json, command: list[str], lines: set[Line]) -> list[Json]:
    """Those on these lines that the report's rules call arid, as `command` reports them when it has no rules."""
    if not lines:
        return []
    command = [*command, "--diff", "-", "--no-suppress", "--select", "all", "--format", "json"]
    done = subprocess.run(command, cwd=folder, input=diff_that_adds(folder, lines), stdout=subprocess.PIPE, check=True)
    known = {mutant["id"] for mutant in report["mutants"]}
    mutants = [{**mutant, "hidden_by": arid_rules(report, mutant)} for mutant in json.loads(done.stdout)["mutants"]]
    return [
        mutant
        for mutant in mutants
        if mutant["hidden_by"] and mutant["id"] not in known and RULES_FOR_TESTS.isdisjoint(mutant["hidden_by"])
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("report", type=Path)
    parser.add_argument("--xeric", required=True, metavar="PATH")
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_intermixed_args()
    report = json.loads(options.report.read_bytes())

    changed = {
        (file["path"], line)
        for file in report["files"]
        for first, last in file["changed"]
        for line in range(first, last + 1)
        if not any(start <= line <= end for start, end in file["uncovered"])
    }
    arid = hidden_mutants(options.folder, report, [options.xeric, "mutants"], changed)
    chosen = {(mutant["path"], mutant["line"]) for mutant in few_of_each_rule(arid, TESTED_LINES_OF_A_RULE)}
    run = [options.xeric, "run", "--findings-per-file", "1", *options.arguments]
    tested = hidden_mutants(options.folder, report, run, chosen) + report["mutants"]
    survivors = [mutant for mutant in tested if mutant["status"] == "survived" and mutant.get("hidden_by")]
    sample = few_of_each_rule(survivors, SAMPLED_SURVIVORS_OF_A_RULE)
    print(json.dumps({"mutants": [{**mutant, "surfaced": True} for mutant in sample]}))


if __name__ == "__main__":
    main()
