"""How many plain runs it takes from a change to its findings, and what xeric's own process uses meanwhile.

    python3 latency.py FOLDER --xeric new=PATH --xeric old=PATH --source src --plain 'pytest -q' \\
        --new-test tests/test_new.py 'def test_new(): pass'

FOLDER is a git repository whose tests pass, with its packages installed. It is copied, and not written. The change is
`--commit`, or else the latest of which 20 to 80 source lines still stand. Each round has a plain run, and then each
xeric with nothing saved. The figures are medians. It needs Linux, and a machine that does nothing else.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from compare import plain
from subject import Subject


@dataclass
class Run:
    seconds: float
    # Of the processor time that the whole machine has used meanwhile.
    own_share: float
    own_peak_bytes: int
    mutants: int
    findings: int
    # xeric's own account of where the time went.
    account: str


def busy_ticks() -> int:
    user, nice, system, _idle, _waiting, hard, soft = map(int, Path("/proc/stat").read_text().split()[1:8])
    return user + nice + system + hard + soft


def watch_memory(pid: int, peaks: list[int], has_ended: threading.Event) -> None:
    while not has_ended.wait(0.1):
        found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
        peaks += [int(found[1]) * 1024] if found else []


def run_xeric(program: str, subject: Subject) -> Run:
    report, log = (subject.folder.with_name(name) for name in ("report.json", "log"))
    command = [program, "run", *subject.sources, "--base=HEAD^", "--format=json", f"--output={report}"]
    peaks, has_ended = [0], threading.Event()
    started, ticks_before = time.monotonic(), busy_ticks()
    with log.open("wb") as errors, subprocess.Popen(command, cwd=subject.folder, stderr=errors) as xeric:
        watcher = threading.Thread(target=watch_memory, args=(xeric.pid, peaks, has_ended))
        watcher.start()
        # Its entry in /proc stays until it is waited for in earnest.
        os.waitid(os.P_PID, xeric.pid, os.WEXITED | os.WNOWAIT)
        seconds, ticks = time.monotonic() - started, busy_ticks() - ticks_before
        own_ticks = sum(map(int, Path(f"/proc/{xeric.pid}/stat").read_text().rpartition(")")[2].split()[11:13]))
        has_ended.set()
        watcher.join()
    if xeric.returncode:
        raise SystemExit(log.read_text(errors="replace"))
    mutants = json.loads(report.read_bytes())["mutants"]
    tested = sum(mutant["status"] in ("killed", "timeout", "survived") for mutant in mutants)
    account = "".join(re.findall(r"time: (.*)", log.read_text(errors="replace")))
    return Run(seconds, own_ticks / ticks, max(peaks), tested, sum(mutant["surfaced"] for mutant in mutants), account)


def run_with_new_test(program: str, subject: Subject, path: str, text: str) -> Run:
    file = subject.folder / path
    with file.open("x", encoding="utf-8") as test:
        test.write(text + "\n")
    try:
        return run_xeric(program, subject)
    finally:
        file.unlink()


def in_plain_runs(runs: list[Run], plain_seconds: float) -> str:
    return f"{median(run.seconds for run in runs) / plain_seconds:.1f}" if runs else ""


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--xeric", action="append", required=True, metavar="NAME=PATH")
    parser.add_argument("--source", nargs="+", required=True, help="the files or folders to mutate")
    parser.add_argument("--plain", required=True, help="the project's own command to build and test")
    parser.add_argument("--new-test", nargs=2, metavar=("PATH", "TEXT"), help="a test file to add for a second run")
    parser.add_argument("--commit", metavar="REV")
    parser.add_argument("--rounds", type=int, default=3)
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    programs = {name: os.path.abspath(path) for name, path in (text.split("=", 1) for text in options.xeric)}
    plain_times: list[float] = []
    firsts: dict[str, list[Run]] = {name: [] for name in programs}
    seconds: dict[str, list[Run]] = {name: [] for name in programs}
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder.resolve()
        subject = Subject(folder, options.source).copy(Path(scratch, folder.name))
        lister = Path(next(iter(programs.values())))
        if options.commit:
            subject.git("checkout", "--quiet", "--force", "--detach", options.commit)
            subject.commit = options.commit
        else:
            subject.stage_change(lister)
        lines = subject.listed(lister, "--base=HEAD^")[0]
        plain(options, subject)
        for _ in range(options.rounds):
            plain_times.append(plain(options, subject))
            for name, program in programs.items():
                shutil.rmtree(subject.folder / ".xeric", ignore_errors=True)
                firsts[name].append(run_xeric(program, subject))
                if options.new_test:
                    seconds[name].append(run_with_new_test(program, subject, *options.new_test))

    once = median(plain_times)
    print(f"{folder.name}: {lines} lines of {subject.commit}, and a plain run takes {once:.1f} s\n")
    print("| xeric | mutants | findings | plain runs | after a new test | own share | own memory | the middle run |")
    print("| --- " * 8 + "|")
    for name, runs in firsts.items():
        middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
        times = f"{in_plain_runs(runs, once)} | {in_plain_runs(seconds[name], once)}"
        share, peak = median(run.own_share for run in runs), max(run.own_peak_bytes for run in runs)
        own = f"{share:.1%} | {peak / 1e6:.0f} MB"
        print(f"| {name} | {middle.mutants} | {middle.findings} | {times} | {own} | {middle.account} |")


if __name__ == "__main__":
    main()
