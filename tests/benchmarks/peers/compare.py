"""xeric beside a language's own tools, one after another on the same cores.

    python3 compare.py FOLDER --xeric target/release/xeric --peer mutmut --source src --plain 'pytest -q'

FOLDER is a git repository whose tests pass, with its packages installed. It is copied, and not written. Each line of
the output is a row of a table: verdicts over all the sources, then the time from a typical change to its findings.
In each round, xeric and the peers take turns with nothing saved. A figure is that of the tool's middle run.
"""

from __future__ import annotations

import argparse
import json
import shutil
import tempfile
from pathlib import Path

from subject import Subject
from timing import Result, timed
from tools import PEERS, Job

WHOLE = ["--all", "--select=all", "--no-suppress"]


def xeric(options: argparse.Namespace, subject: Subject, flags: list[str], report: Path) -> Result:
    run = timed(
        [str(options.xeric), "run", *subject.sources, *flags, "--format=json", f"--output={report}"], subject.folder
    )
    if run.code:
        raise SystemExit(run.text)
    funnel = json.loads(report.read_bytes())["funnel"]
    return Result(funnel["killed"] + funnel["survived"], run.seconds)


def plain(options: argparse.Namespace, subject: Subject) -> float:
    """One build and test of the change. It leaves the project's own build warm."""
    for path in subject.changed:
        (subject.folder / path).touch()
    run = timed(["sh", "-c", options.plain], subject.folder)
    if run.code:
        raise SystemExit(f"`{options.plain}` fails:\n{run.text[-3000:]}")
    return run.seconds


def middle(results: list[Result]) -> Result:
    return sorted(results, key=lambda result: result.rate)[len(results) // 2]


def peer(options: argparse.Namespace, name: str, subject: Subject, is_change: bool) -> Result:
    copy = subject.copy(subject.folder.parent.with_name(name) / subject.folder.name)
    if is_change:
        plain(options, copy)
    return PEERS[name](Job(copy, options.home, is_change, None if is_change and name != "irradiate" else options.limit))


def compare(options: argparse.Namespace, subject: Subject, is_change: bool) -> None:
    kind, flags = ("change", ["--base=HEAD^"]) if is_change else ("whole", WHOLE)
    own: list[Result] = []
    results: dict[str, list[Result]] = {name: [] for name in options.peer}
    failures: dict[str, str] = {}
    for _ in range(options.rounds):
        shutil.rmtree(subject.folder / ".xeric", ignore_errors=True)
        own.append(xeric(options, subject, flags, options.home / f"{subject.folder.name}-{kind}.json"))
        for name in (name for name in options.peer if name not in failures):
            try:
                results[name].append(peer(options, name, subject, is_change))
            except SystemExit as failure:
                failures[name] = f"{failure} | "
    ours = middle(own)
    for name in options.peer:
        cells = failures.get(name)
        if cells is None:
            theirs = middle(results[name])
            cells = f"{theirs} | {theirs.seconds / ours.seconds if is_change else ours.rate / theirs.rate:.1f}×"
        print(f"| {kind} | {subject.folder.name} | {ours} | {name} | {cells} |", flush=True)


def parse_options() -> argparse.Namespace:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=path)
    parser.add_argument("--xeric", type=path, required=True)
    parser.add_argument("--peer", choices=PEERS, action="append", default=[])
    parser.add_argument("--source", nargs="+", required=True, help="the files or folders to mutate")
    parser.add_argument("--plain", required=True, help="the project's own command to build and test")
    parser.add_argument("--only", choices=["whole", "change"])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--limit", type=float, help="seconds after which a slow peer's pace is taken from a sample")
    parser.add_argument(
        "--home", type=path, default=Path(tempfile.gettempdir(), "xeric-peers"), help="for peers and reports"
    )
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    options.home.mkdir(exist_ok=True)
    name = options.folder.name
    with tempfile.TemporaryDirectory() as scratch:
        original = Subject(options.folder, options.source)
        if options.only != "change":
            subject = original.copy(Path(scratch, "whole", name))
            plain(options, subject)
            compare(options, subject, False)
        if options.only != "whole":
            subject = original.copy(Path(scratch, "change", name))
            subject.stage_change(options.xeric)
            plain(options, subject)
            print(f"{name}: {subject.listed(options.xeric, '--base=HEAD^')[0]} lines of {subject.commit}")
            compare(options, subject, True)


if __name__ == "__main__":
    main()
