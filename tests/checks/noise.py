"""Sheets on which mutants are labelled blind, and the share of them that were labelled please-fix.

    python3 noise.py sheet FOLDER REPORT [FOLDER REPORT]... > sheet.txt
    python3 noise.py share labels.txt REPORT...

Both take a report's findings, or with `--ids FILE` those of its mutants whose ids are in that file. A sheet is
shuffled, and says nothing of rules or of the report that a mutant is from. A line of labels is
`ID please-fix|not-useful [KIND]`.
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
    # Ids are hashes, so their order is a shuffle.
    entries = {entry(folder, mutant) for folder, report in pairs for mutant in mutants_of(report, ids)}
    print("\n".join(sorted(entries)))


def with_interval(hits: int, count: int) -> str:
    """Wilson's, at 95%."""
    if not count:
        return "none"
    z = 1.96
    centre = (hits + z * z / 2) / (count + z * z)
    margin = z * math.sqrt(hits * (count - hits) / count + z * z / 4) / (count + z * z)
    return f"{hits} of {count}, {hits / count:.0%} ({centre - margin:.0%} to {centre + margin:.0%})"


def share(paths: list[Path], ids: Path | None) -> None:
    labels = dict(re.findall(r"^(\w{16}) (please-fix|not-useful)\b", paths[0].read_text(encoding="utf-8"), re.M))
    rows = {report.stem: [mutant["id"] for mutant in mutants_of(report, ids)] for report in paths[1:]}
    rows["all"] = [one for row in rows.values() for one in row]
    if missing := [one for one in rows["all"] if one not in labels]:
        raise SystemExit(f"{len(missing)} have no label: {' '.join(missing)}")
    for name, row in rows.items():
        print(f"| {name} | {with_interval(sum(labels[one] == 'please-fix' for one in row), len(row))} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["sheet", "share"])
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--ids", type=Path)
    options = parser.parse_args()
    {"sheet": sheet, "share": share}[options.command](options.paths, options.ids)


if __name__ == "__main__":
    main()
