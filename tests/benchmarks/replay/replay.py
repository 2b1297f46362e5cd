"""Replays real commits with their tests withheld, and counts how often each xeric points at what those tests check.

    python3 replay.py run FOLDER --xeric new=PATH --xeric old=PATH --tests 'tests/*.py' \\
        --test-cmd 'python -m pytest -x {tests}' --commits 15 >> results.jsonl
    python3 replay.py table results.jsonl

FOLDER is a clone with its dependencies installed and nothing uncommitted, since commits are checked out there. A commit
is taken if it adds lines to tests, and up to 80 to other source. Its new tests must pass, and so must the old ones
with its source. A xeric *hits* if it shows a finding that the withheld tests kill. People wrote those tests, so this
needs no labels. `{tests}` stands for the test files that the commit changes.
"""

from __future__ import annotations

import argparse
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

Json = dict[str, Any]

MOST_SOURCE_LINES = 80
SOURCE_ENDINGS = (".py", ".go", ".js", ".mjs", ".ts", ".java", ".rs", ".c", ".cc", ".cpp", ".kt")


@dataclass
class Commit:
    id: str
    tests: list[str]


@dataclass
class Subject:
    folder: Path
    test_globs: list[str]
    test_command: str

    def git(self, *arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def commits(self, start: str) -> Iterator[Commit]:
        """The newest first."""
        for commit in self.git("rev-list", "--no-merges", "--min-parents=1", start).split():
            rows = [
                row.split("\t")
                for row in self.git("diff", "--numstat", "--no-renames", f"{commit}^", commit).splitlines()
            ]
            added = {path: int(count) for count, _, path in rows if count != "-"}
            tests = [path for path in added if any(fnmatch(path, glob) for glob in self.test_globs)]
            source = sum(count for path, count in added.items() if path not in tests and path.endswith(SOURCE_ENDINGS))
            if any(added[path] for path in tests) and 0 < source <= MOST_SOURCE_LINES:
                yield Commit(commit, tests)

    def check_out(self, commit: str) -> None:
        self.git("checkout", "--quiet", "--force", "--recurse-submodules", "--detach", commit)

    def withhold_tests(self, commit: Commit) -> None:
        self.git("restore", "--source", f"{commit.id}^", "--staged", "--worktree", "--", *commit.tests)

    def test_files(self, commit: Commit) -> list[str]:
        return [path for path in commit.tests if path.endswith(SOURCE_ENDINGS) and (self.folder / path).exists()]

    def passes(self, commit: Commit, limit: float) -> bool:
        command = self.test_command.replace("{tests}", shlex.join(self.test_files(commit)))
        # Python would take an edit of the same size, in the same second, for the file that it has compiled.
        variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
        with subprocess.Popen(
            command,
            shell=True,
            cwd=self.folder,
            env=variables,
            start_new_session=True,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as process:
            try:
                return process.wait(limit) == 0
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                return False

    def kills(self, commit: Commit, mutant: Json, limit: float) -> bool:
        path = self.folder / mutant["path"]
        source = path.read_bytes()
        path.write_bytes(source[: mutant["start_byte"]] + mutant["replacement"].encode() + source[mutant["end_byte"] :])
        try:
            return not self.passes(commit, limit)
        finally:
            path.write_bytes(source)

    def report(self, xeric: str, commit: Commit) -> Json | None:
        """That of a first run with default settings, or None if it could not measure."""
        shutil.rmtree(self.folder / ".xeric", ignore_errors=True)
        started = time.monotonic()
        command = [xeric, "run", "--base", f"{commit.id}^", "--format", "json"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        shutil.rmtree(self.folder / ".xeric", ignore_errors=True)
        if done.returncode != 0:
            errors = [line for line in done.stderr.decode(errors="replace").splitlines() if line.startswith("error")]
            print(f"{commit.id[:8]}: {xeric}: {' '.join(errors[:1])}", file=sys.stderr)
            return None
        return {**json.loads(done.stdout), "seconds": time.monotonic() - started}


def replay(subject: Subject, commit: Commit, xerics: dict[str, str]) -> Json | None:
    """None if the commit cannot be replayed by every xeric."""
    subject.check_out(commit.id)
    started = time.monotonic()
    if not subject.passes(commit, 600):
        print(f"{commit.id[:8]}: its own tests fail", file=sys.stderr)
        return None
    limit = 3 * (time.monotonic() - started) + 15
    subject.withhold_tests(commit)
    if subject.test_files(commit) and not subject.passes(commit, limit):
        print(f"{commit.id[:8]}: the old tests fail with its source", file=sys.stderr)
        return None
    reports = {}
    for name, xeric in xerics.items():
        if (report := subject.report(xeric, commit)) is None:
            return None
        reports[name] = report
    subject.check_out(commit.id)
    killed: dict[str, bool] = {}

    def is_killed(mutant: Json) -> bool:
        if mutant["id"] not in killed:
            killed[mutant["id"]] = subject.kills(commit, mutant, limit)
        return killed[mutant["id"]]

    def result(report: Json) -> Json:
        findings = [mutant for mutant in report["mutants"] if mutant["surfaced"]]
        hit = next(filter(is_killed, findings), None)
        return {
            "hit": hit and f"{hit['operator']} {hit['id']}",
            "findings": len(findings),
            "mutants": report["funnel"]["mutants"],
            "has_uncovered_lines": any(file["uncovered"] for file in report["files"]),
            "seconds": round(report["seconds"], 1),
        }

    return {
        "project": subject.folder.name,
        "commit": commit.id,
        "xerics": {name: result(own) for name, own in reports.items()},
    }


def run(options: argparse.Namespace) -> None:
    subject = Subject(options.folder.resolve(), options.tests, options.test_cmd)
    if subject.git("status", "--porcelain", "--untracked-files=no") or (subject.folder / ".xeric").exists():
        raise SystemExit(
            f"{subject.folder} has uncommitted changes or a .xeric, which would be lost; use a fresh clone"
        )
    head = subject.git("branch", "--show-current").strip() or subject.git("rev-parse", "HEAD").strip()
    xerics = dict(named.split("=", 1) for named in options.xeric)
    left = options.commits
    try:
        for commit in subject.commits(options.start or head):
            if (row := replay(subject, commit, xerics)) is not None:
                print(json.dumps(row), flush=True)
                left -= 1
            if left == 0:
                break
    finally:
        subject.git("checkout", "--quiet", "--force", head)


def table(options: argparse.Namespace) -> None:
    rows: list[Json] = [json.loads(line) for line in options.results.read_text(encoding="utf-8").splitlines()]
    names = list(rows[0]["xerics"])
    groups = {
        project: [row for row in rows if row["project"] == project]
        for project in sorted({row["project"] for row in rows})
    }
    groups["all"] = rows
    for title, wanted in [("with uncovered lines", True), ("without", False)]:
        groups[title] = [row for row in rows if row["xerics"][names[0]]["has_uncovered_lines"] == wanted]
    print("| | commits |" + "".join(f" {name} hits | findings | mutants | seconds |" for name in names))
    print("| --- | --- |" + " --- |" * 4 * len(names))
    for title, group in groups.items():
        cells = [title, str(len(group))]
        for results in ([row["xerics"][name] for row in group] for name in names):
            cells.append(str(sum(result["hit"] is not None for result in results)))
            cells += [f"{sum(result[key] for result in results):,.0f}" for key in ("findings", "mutants", "seconds")]
        print(f"| {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    running = commands.add_parser("run")
    running.add_argument("folder", type=Path)
    running.add_argument("--xeric", action="append", required=True, metavar="NAME=PATH")
    running.add_argument("--tests", action="append", required=True, metavar="GLOB", help="test files and their data")
    running.add_argument("--test-cmd", required=True)
    running.add_argument("--commits", type=int, default=15)
    running.add_argument("--start", metavar="REV", help="the newest commit to take")
    running.set_defaults(command=run)
    tabling = commands.add_parser("table")
    tabling.add_argument("results", type=Path)
    tabling.set_defaults(command=table)
    options = parser.parse_args()
    options.command(options)


if __name__ == "__main__":
    main()
