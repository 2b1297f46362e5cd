"""What a typical change costs in a large repository: the project as it is, and with 50,000 more files.

python3 scale.py FOLDER --xeric target/release/xeric --source src
"""

from __future__ import annotations

import argparse
import contextlib
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from subject import Subject
from timing import timed

FILES = 50_000
ROUNDS = 21
# What it takes git to say what has changed. xeric asks for the two at once.
GIT = "git diff-index --patch HEAD^ >/dev/null & git ls-files --others --exclude-standard; wait"


def peak_mebibytes(command: list[str], folder: Path) -> float:
    """Of that one process, without the tests that it starts."""
    peak = 0
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(OSError, IndexError):
                peak = int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
            time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return peak / 1024


def measure(xeric: Path, subject: Subject) -> None:
    subject.stage_change(xeric)
    listing, run = ([str(xeric), verb, "--base=HEAD^"] for verb in ("mutants", "run"))
    rounds = [
        [timed(command, subject.folder).seconds for command in (listing, ["sh", "-c", GIT])] for _ in range(ROUNDS)
    ]
    ours, gits = (statistics.median(side) * 1000 for side in zip(*rounds, strict=True))
    started = time.monotonic()
    peak = peak_mebibytes(run, subject.folder)
    first, again = time.monotonic() - started, timed(run, subject.folder).seconds
    files = len(subject.git("ls-files").splitlines())
    print(f"| {files:,} | {ours:.0f} ms | {gits:.0f} ms | {first:.1f} s | {peak:.0f} MiB | {again:.2f} s |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--xeric", type=Path, required=True)
    parser.add_argument("--source", nargs="+", required=True)
    options = parser.parse_args()
    print("| files | xeric mutants | git alone | xeric run | its peak memory | run again |\n|---|---|---|---|---|---|")
    for more in (0, FILES):
        with tempfile.TemporaryDirectory() as scratch:
            subject = Subject(options.folder, options.source).copy(Path(scratch, options.folder.name))
            for number in range(more):
                file = subject.folder / f"more/{number // 50}/{number}.txt"
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(f"{number}\n" * 200)
            subject.git("add", "--all")
            subject.git("-c", "gc.auto=0", "commit", "--quiet", "--allow-empty", "--message=More files")
            subject.git("config", "gc.auto", "0")
            measure(options.xeric.resolve(), subject)


if __name__ == "__main__":
    main()
