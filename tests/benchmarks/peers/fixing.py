"""How long it takes to check the fix of a finding: with `--mutant`, in plain runs; and under `--watch`, in seconds.

    python3 fixing.py FOLDER FIXES --xeric PATH --run='--base HEAD^' --plain 'pytest -q' [--watch]

FOLDER is a git repository whose tests pass, with its packages installed. It is copied, and not written. FIXES is a
folder with a file `ID.patch` for each finding of that run, which adds the test that kills it. Each fix is timed by
itself, from the state after the run, and takes turns with a plain run of the same tree. The figures are medians.
"""

from __future__ import annotations

import argparse
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from compare import plain
from subject import Subject
from timing import timed


@contextmanager
def applied(subject: Subject, patch: Path) -> Iterator[None]:
    subject.git("apply", str(patch))
    try:
        yield
    finally:
        subject.git("apply", "--reverse", str(patch))


def says_fixed(line: str, patch: Path) -> bool:
    return line.startswith("Fixed: ") and patch.stem[:8] in line


def check_once(xeric: str, subject: Subject, patch: Path) -> float:
    run = timed([xeric, "run", "--mutant", patch.stem], subject.folder)
    if not any(says_fixed(line, patch) for _, line in run.lines):
        raise SystemExit(f"{patch.name} does not fix its finding:\n{run.text[-3000:]}")
    return run.seconds


def check_under_watch(command: list[str], subject: Subject, patch: Path) -> float:
    """From the save to the line that says so."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*command, "--watch"], cwd=subject.folder, text=True, **pipes) as xeric:  # type: ignore[call-overload]
        try:
            if not any(line.startswith("Watching") for line in xeric.stdout):
                raise SystemExit("xeric has ended before it began to watch")
            with applied(subject, patch):
                saved = time.monotonic()
                for line in xeric.stdout:
                    if says_fixed(line, patch):
                        return time.monotonic() - saved
                    if line.startswith("Watching"):
                        break
            raise SystemExit(f"{patch.name} does not fix its finding under --watch")
        finally:
            xeric.send_signal(signal.SIGINT)
            xeric.communicate()


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("fixes", type=Path)
    parser.add_argument("--xeric", required=True, type=os.path.abspath, metavar="PATH")
    parser.add_argument("--run", required=True, help="the arguments of the `xeric run` that has the findings")
    parser.add_argument("--plain", required=True, help="the project's own command to build and test")
    parser.add_argument("--watch", action="store_true", help="time each fix under --watch too")
    parser.add_argument("--rounds", type=int, default=3)
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    patches, command = (
        sorted(options.fixes.resolve().glob("*.patch")),
        [options.xeric, "run", *shlex.split(options.run)],
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder.resolve()
        subject = Subject(folder, []).copy(Path(scratch, folder.name))
        state, first_state = subject.folder / ".xeric", Path(scratch, "state")
        plain(options, subject)
        subprocess.run(command, cwd=subject.folder, check=True, capture_output=True)
        # Which survivor stands for a gap depends on the time that a run had. One that is answered is open in any case.
        for patch in patches:
            answer = [options.xeric, "feedback", "add", patch.stem, "please-fix"]
            subprocess.run(answer, cwd=subject.folder, check=True, capture_output=True)
        shutil.copytree(state, first_state)

        def go_back_to_first_run() -> None:
            shutil.rmtree(state)
            shutil.copytree(first_state, state)

        print("| finding | a plain run | `--mutant`, in plain runs | under `--watch` |\n| --- | --- | --- | --- |")
        for patch in patches:
            checks, plain_runs, saves = [], [], []
            for _ in range(options.rounds):
                go_back_to_first_run()
                with applied(subject, patch):
                    checks.append(check_once(options.xeric, subject, patch))
                    plain_runs.append(plain(options, subject))
                if options.watch:
                    go_back_to_first_run()
                    saves.append(check_under_watch(command, subject, patch))
            once, watched = median(plain_runs), f"{median(saves):.2f} s" if saves else ""
            print(f"| {patch.stem[:8]} | {once:.1f} s | {median(checks) / once:.2f} | {watched} |", flush=True)


if __name__ == "__main__":
    main()
