"""How many please-fix findings say what their tests lack, and a sample of the sentences with values.

    python3 hints.py share REPORT... --labels SHEET...
    python3 hints.py sample REPORT... --size 50

A report is the JSON of `xeric run`, and a sheet is one of `tests/labels`.
"""

from __future__ import annotations

import argparse
import collections
import csv
import random
from pathlib import Path

from noise import Mutant, mutants_of, with_interval

KINDS = {
    "an input or a result": (),
    "a call to vary": ("which runs this code",),
    "an unchecked effect": ("another private state", "prints something else", "checks nothing that it decides"),
}


def kind_of(finding: Mutant) -> str | None:
    if "missing" not in finding:
        return None
    text = finding["missing"]["summary"]
    return next((kind for kind, signs in KINDS.items() if any(sign in text for sign in signs)), "an input or a result")


def share(reports: list[Path], sheets: list[Path]) -> None:
    lines = (csv.DictReader(sheet.read_text(encoding="utf-8").splitlines(), delimiter="\t") for sheet in sheets)
    labels = {row["id"]: row["label"] for rows in lines for row in rows}
    findings = {report.stem: mutants_of(report, None) for report in reports}
    findings["all"] = [finding for own in findings.values() for finding in own]
    if unknown := [finding["id"] for finding in findings["all"] if finding["id"] not in labels]:
        raise SystemExit(f"{len(unknown)} have no label: {' '.join(unknown)}")
    print(f"| | findings | {' | '.join(KINDS)} | any, of the please-fix ones |\n{'| --- ' * (len(KINDS) + 3)}|")
    for name, own in findings.items():
        kinds = [kind_of(finding) for finding in own if labels[finding["id"]] == "please-fix"]
        counts = collections.Counter(kinds)
        cells = " | ".join(str(counts[kind]) for kind in KINDS)
        print(f"| {name} | {len(own)} | {cells} | {with_interval(len(kinds) - counts[None], len(kinds))} |")


def sample(reports: list[Path], size: int) -> None:
    hinted = [(report.stem, own) for report in reports for own in mutants_of(report, None) if "missing" in own]
    with_values = [(name, own) for name, own in hinted if own["missing"]["text"] != own["missing"]["summary"]]
    for name, own in sorted(random.Random(0).sample(with_values, size), key=lambda pair: pair[0]):
        print(f"=== {name} {own['id']} {own['path']}:{own['line']}\n{own['missing']['text']}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["share", "sample"])
    parser.add_argument("reports", type=Path, nargs="+")
    parser.add_argument("--labels", type=Path, nargs="+", default=[], metavar="SHEET")
    parser.add_argument("--size", type=int, default=50)
    options = parser.parse_args()
    if options.command == "share":
        share(options.reports, options.labels)
    else:
        sample(options.reports, options.size)


if __name__ == "__main__":
    main()
