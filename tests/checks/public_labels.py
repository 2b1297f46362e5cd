"""How the rules fare on two sets of Java mutants that people have labelled. Neither set is copied here.

    python3 public_labels.py equivalents LABELS.csv Gson-18f=SOURCE_FOLDER Csv-16f=SOURCE_FOLDER
    python3 public_labels.py killed CHECKSTYLE_CLONE

`equivalents` takes `original_mutant_differences_label.csv` of firatdundar/mitw-mutant-extractor, which has the labels
of Kushigian and others' "Equivalent Mutants in the Wild". `killed` takes a clone of checkstyle/checkstyle, and finds
the survivors that a commit took out of `*pitest*suppressions.xml` while it changed tests and left their class alone.

Other tools made these mutants, so only the rules that apply before testing are measured. `$XERIC` names the program.
"""

from __future__ import annotations

import argparse
import csv
import html
import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class Labelling:
    """What xeric makes of all the files in a folder."""

    def __init__(self, folder: Path) -> None:
        def report(*flags: str) -> Json:
            command = [os.environ.get("XERIC", "xeric"), "mutants", "--all", "--select=all", "--format=json", *flags]
            return dict(json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout))

        self.with_rules = report()
        self.open_ids = {mutant["id"] for mutant in self.with_rules["mutants"]}
        self.mutants: dict[tuple[str, int], list[Json]] = {}
        for mutant in report("--no-suppress")["mutants"]:
            self.mutants.setdefault((mutant["path"], mutant["line"]), []).append(mutant)

    def rules_around(self, path: str, start: int, end: int) -> set[str]:
        spans = (span for span in self.with_rules["suppressed"] if span["path"] == path)
        return {
            rule for span in spans if span["start_byte"] <= start and end <= span["end_byte"] for rule in span["rules"]
        }

    def rules_hiding(self, mutants: list[Json]) -> set[str]:
        """None unless all of them are hidden."""
        if any(mutant["id"] in self.open_ids for mutant in mutants):
            return set()
        keys = {(mutant["path"], mutant["line"], mutant["change"]) for mutant in mutants}
        narrowed = (own for own in self.with_rules["narrowed"] if (own["path"], own["line"], own["change"]) in keys)
        whole = (self.rules_around(mutant["path"], mutant["start_byte"], mutant["end_byte"]) for mutant in mutants)
        return {rule for own in narrowed for rule in own["rules"]}.union(*whole)


def tell(title: str, hidden_by: list[set[str]]) -> None:
    rules = Counter(rule for own in hidden_by for rule in own)
    names = ", ".join(f"`{rule}` ({count})" for rule, count in rules.most_common())
    print(f"| {title} | {len(hidden_by)} | {sum(map(bool, hidden_by))} | {names} |")


def bare(code: str) -> str:
    return re.sub(r"[\s()]", "", code)


def is_same_edit(row: dict[str, str], mutant: Json) -> bool:
    before, after = bare(row["OriginalCode"]), bare(row["MutatedCode"])
    if bare(mutant["original"]) != before:
        return False
    if re.fullmatch(r"-?\d+ -?\d+", f"{before} {after}"):
        return bool(mutant["change"] == f"{int(after) - int(before):+}")
    return bool(mutant["change"] == "removed") if after == "<NO-OP>" else bare(mutant["replacement"]) == after


def equivalents(arguments: list[str]) -> None:
    with Path(arguments[0]).open(encoding="utf-8") as labels:
        rows = list(csv.DictReader(labels))
    groups: dict[str, list[set[str]]] = {}
    for subject, folder in (named.split("=", 1) for named in arguments[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            own = [(row, row["Class"].split("$")[0] + ".java") for row in rows if row["Subject"] == subject]
            for name in {name for _, name in own}:
                source = Path(folder, *name.split(".")[:-1]).with_suffix(".java")
                if source.exists():
                    Path(scratch, name).write_bytes(source.read_bytes())
            labelling = Labelling(Path(scratch))
            for row, name in own:
                if not Path(scratch, name).exists():
                    groups.setdefault("not found", []).append(set())
                    continue
                place = len(Path(scratch, name).read_bytes().decode()[: int(row["CharOffset"])].encode())
                same = [one for one in labelling.mutants.get((name, int(row["Line"])), []) if is_same_edit(row, one)]
                rules = labelling.rules_hiding(same) if same else labelling.rules_around(name, place, place + 1)
                title = "equivalent" if row["EquiManualBin"] == "True" else "not equivalent"
                groups.setdefault(title, []).append(rules)
                if same:
                    groups.setdefault(f"{title}, and one that xeric makes", []).append(rules)
    for title, hidden_by in sorted(groups.items()):
        tell(title, hidden_by)


def killed_survivors(clone: str) -> Iterator[tuple[str, bytes, list[str]]]:
    """A name for each version of a class, its source, and the lines of its survivors."""

    def git(*arguments: str) -> bytes:
        return subprocess.run(["git", "-C", clone, *arguments], check=True, capture_output=True).stdout

    def entries(sign: str, diff: str) -> list[tuple[str, str]]:
        side = "\n".join(line[1:] for line in diff.splitlines() if line.startswith((sign, " ")))
        return re.findall(
            r"<mutatedClass>([\w.]+)[^<]*</mutatedClass>(?:(?!<mutatedClass>).)*?<lineContent>(.*?)</", side, re.S
        )

    lists = "*pitest*suppressions.xml"
    for commit in git("log", "--no-merges", "--format=%H", "--", lists).decode().split():
        changed = git("diff", "--name-only", f"{commit}^", commit).decode().splitlines()
        if not any(path.startswith("src/test/") for path in changed):
            continue
        diff = git("diff", "--unified=9", f"{commit}^", commit, "--", lists).decode(errors="replace")
        classes: dict[str, list[str]] = {}
        for name, line in (Counter(entries("-", diff)) - Counter(entries("+", diff))).elements():
            classes.setdefault(f"src/main/java/{name.replace('.', '/')}.java", []).append(html.unescape(line))
        for path, lines in classes.items():
            if path not in changed and git("ls-tree", commit, path):
                yield f"{commit[:10]}-{Path(path).name}", git("show", f"{commit}:{path}"), lines


def killed(arguments: list[str]) -> None:
    versions = list(killed_survivors(arguments[0]))
    with tempfile.TemporaryDirectory() as scratch:
        for name, source, _ in versions:
            Path(scratch, name).write_bytes(source)
        labelling = Labelling(Path(scratch))
    hidden_by, with_mutant = [], 0
    for name, source, survivors in versions:
        lines = [line.strip() for line in source.decode().splitlines()]
        for number in (lines.index(line.strip()) + 1 for line in survivors if line.strip() in lines):
            mutants = labelling.mutants.get((name, number), [])
            hidden_by.append(labelling.rules_hiding(mutants))
            with_mutant += bool(mutants)
    tell("lines of survivors that were then killed", hidden_by)
    print(f"xeric has a mutant on {with_mutant} of them.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", choices=["equivalents", "killed"])
    parser.add_argument("arguments", nargs="+")
    options = parser.parse_args()
    print("| | mutants | hidden | by |\n| --- | --- | --- | --- |")
    {"equivalents": equivalents, "killed": killed}[options.set](options.arguments)


if __name__ == "__main__":
    main()
