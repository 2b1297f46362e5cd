"""Sheets on which mutants are labelled blind, and how many useful gaps each report shows.

    python3 noise.py sheet FOLDER REPORT [FOLDER REPORT]... > sheet.txt
    python3 noise.py share labels.txt REPORT...
    python3 noise.py kept labels.txt OLD_REPORT NEW_REPORT [OLD_REPORT NEW_REPORT]...

All take a report's findings, or with `--ids FILE` those of its mutants whose ids are in that file. A sheet is in the
order of the source, and says nothing of rules or of the report that a mutant is from. A line of labels is
`ID please-fix [same-as ID]` or `ID not-useful [KIND]`. `kept` counts the old report's gaps that the new one shows too.
"""

from __future__ import annotations

import argparse
import json
import math
import re
from pathlib import Path
from typing import Any

Mutant = dict[str, Any]

ABOVE, BELOW, LONGEST = 12, 8, 14


def mutants_of(report: Path, ids: Path | None) -> list[Mutant]:
    wanted = set(re.findall(r"\b[0-9a-f]{16}\b", ids.read_text(encoding="utf-8"))) if ids else None
    mutants: list[Mutant] = json.loads(report.read_bytes())["mutants"]
    return [mutant for mutant in mutants if (mutant["surfaced"] if wanted is None else mutant["id"] in wanted)]


def entry(folder: Path, mutant: Mutant) -> str:
    source = (folder / mutant["path"]).read_bytes()
    start, end = mutant["start_byte"], mutant["end_byte"]
    *above, before = source[:start].decode(errors="replace").split("\n")
    after, *below = source[end:].decode(errors="replace").split("\n")
    old, new = ((before + mutant[side] + after).split("\n")[:LONGEST] for side in ("original", "replacement"))
    parts = zip(" -+ ", (above[-ABOVE:], old, new, below[:BELOW]), strict=True)
    lines = [f"{sign} {line.rstrip()[:160]}\n" for sign, part in parts for line in part if line.strip()]
    return f"=== {mutant['id']} {folder / mutant['path']}:{mutant['line']}\n{''.join(lines)}"


def sheet(paths: list[Path], ids: Path | None) -> None:
    pairs = zip(paths[::2], paths[1::2], strict=True)
    entries = {
        (folder, mutant["path"], mutant["line"], mutant["id"]): entry(folder, mutant)
        for folder, report in pairs
        for mutant in mutants_of(report, ids)
    }
    print("\n".join(entries[place] for place in sorted(entries)))


def with_interval(hits: int, count: int) -> str:
    """Wilson's, at 95%."""
    if not count:
        return "none"
    z = 1.96
    centre = (hits + z * z / 2) / (count + z * z)
    margin = z * math.sqrt(hits * (count - hits) / count + z * z / 4) / (count + z * z)
    return f"{hits} of {count}, {hits / count:.0%} ({centre - margin:.0%} to {centre + margin:.0%})"


class Labels:
    def __init__(self, path: Path) -> None:
        text = path.read_text(encoding="utf-8")
        self.labels: dict[str, str] = dict(re.findall(r"^(\w{16}) (please-fix|not-useful)\b", text, re.M))
        self.same_as: dict[str, str] = dict(re.findall(r"^(\w{16}) please-fix same-as (\w{16})", text, re.M))

    def gap(self, mutant_id: str) -> str:
        """The first mutant of its gap."""
        chain = [mutant_id]
        while (earlier := self.same_as.get(chain[-1])) is not None:
            if earlier in chain:
                raise SystemExit(f"`same-as` goes in a circle: {' '.join(chain)}")
            chain.append(earlier)
        return chain[-1]

    def useful_gaps(self, mutants: list[Mutant]) -> list[str]:
        """The gap of each mutant that is please-fix."""
        if missing := [mutant["id"] for mutant in mutants if mutant["id"] not in self.labels]:
            raise SystemExit(f"{len(missing)} have no label: {' '.join(missing)}")
        return [self.gap(mutant["id"]) for mutant in mutants if self.labels[mutant["id"]] == "please-fix"]


def share(paths: list[Path], ids: Path | None) -> None:
    labels = Labels(paths[0])
    rows = {report.stem: mutants_of(report, ids) for report in paths[1:]}
    rows["all"] = [mutant for row in rows.values() for mutant in row]
    print("| | please-fix | and no repeat |\n| --- | --- | --- |")
    for name, row in rows.items():
        gaps = labels.useful_gaps(row)
        print(f"| {name} | {with_interval(len(gaps), len(row))} | {with_interval(len(set(gaps)), len(row))} |")


def kept(paths: list[Path], ids: Path | None) -> None:
    labels = Labels(paths[0])
    gaps = [set(labels.useful_gaps(mutants_of(report, ids))) for report in paths[1:]]
    pairs = zip(paths[1::2], gaps[::2], gaps[1::2], strict=True)
    rows = {report.stem: (len(old & new), len(old)) for report, old, new in pairs}
    rows["all"] = (sum(both for both, _ in rows.values()), sum(old for _, old in rows.values()))
    for name, (both, old) in rows.items():
        print(f"| {name} | {with_interval(both, old)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["sheet", "share", "kept"])
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--ids", type=Path)
    options = parser.parse_args()
    {"sheet": sheet, "share": share, "kept": kept}[options.command](options.paths, options.ids)


if __name__ == "__main__":
    main()
