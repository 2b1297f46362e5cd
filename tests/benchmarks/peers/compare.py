"""xeric beside a language's own tools, one after another on the same cores.

    python3 compare.py FOLDER --xeric target/release/xeric --peer mutmut --source src --plain 'pytest -q'

FOLDER is a git repository whose tests pass, with its packages installed. It is copied, and not written. Each line of
the output is a row of a table: verdicts over the whole project, then the time from a typical change to its findings.
"""

from __future__ import annotations

import argparse
import json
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


def peers(options: argparse.Namespace, subject: Subject, ours: Result, is_change: bool) -> None:
    for name in options.peer:
        copy = subject.copy(subject.folder.parent.with_name(name) / subject.folder.name)
        if is_change:
            plain(options, copy)
        try:
            theirs = PEERS[name](
                Job(copy, options.home, is_change, None if is_change and name != "irradiate" else options.limit)
            )
            cells = f"{theirs} | {theirs.seconds / ours.seconds if is_change else ours.rate / theirs.rate:.1f}×"
        except SystemExit as failure:
            cells = f"{failure} | "
        print(
            f"| {'change' if is_change else 'whole'} | {subject.folder.name} | {ours} | {name} | {cells} |", flush=True
        )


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
            peers(options, subject, xeric(options, subject, WHOLE, options.home / f"{name}.json"), False)
        if options.only != "whole":
            subject = original.copy(Path(scratch, "change", name))
            subject.stage_change(options.xeric)
            once = min(plain(options, subject) for _ in range(2))
            first, again = (
                xeric(options, subject, ["--base=HEAD^"], options.home / f"{name}-change.json") for _ in range(2)
            )
            lines = subject.listed(options.xeric, "--base=HEAD^")[0]
            times = f"{once:.1f} s | xeric takes {first.seconds / once:.1f}× | again {again.seconds:.2f} s"
            print(f"| plain | {name} | {lines} lines of {subject.commit} | {times} |")
            peers(options, subject, first, True)


if __name__ == "__main__":
    main()
