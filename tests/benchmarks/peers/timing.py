"""Runs a tool against the clock, and notes when it prints each line."""

from __future__ import annotations

import contextlib
import os
import re
import signal
import subprocess
import threading
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Timed:
    seconds: float
    lines: list[tuple[float, str]]
    was_stopped: bool
    code: int

    @property
    def text(self) -> str:
        return "".join(line for _, line in self.lines)

    def tally(self, pattern: str) -> Result:
        """Each line that fits is a verdict."""
        times = [at for at, line in self.lines if re.search(pattern, line)]
        if len(times) < 2:
            raise SystemExit(f"the tool gave no verdicts:\n{self.text[-3000:]}")
        if self.was_stopped:
            return Result(len(times) - 1, times[-1] - times[0], is_sample=True)
        return Result(len(times), self.seconds)


@dataclass
class Result:
    # Killed, timed out or survived.
    verdicts: int
    seconds: float
    # The tool was stopped, and this is its pace from its first verdict on, with no set-up in it.
    is_sample: bool = False

    @property
    def rate(self) -> float:
        return self.verdicts / self.seconds

    def __str__(self) -> str:
        return f"{self.verdicts:,} in {self.seconds:.1f} s" + (" (a sample)" if self.is_sample else "")


def timed(command: list[str], folder: Path, limit: float | None = None) -> Timed:
    started, stopped = time.monotonic(), threading.Event()
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    tool = subprocess.Popen(command, cwd=folder, text=True, errors="replace", start_new_session=True, **pipes)  # type: ignore[call-overload]

    def end(how: signal.Signals) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(tool.pid, how)

    def stop() -> None:
        stopped.set()
        end(signal.SIGINT)
        time.sleep(3)
        end(signal.SIGKILL)

    timer = threading.Timer(limit or threading.TIMEOUT_MAX, stop)
    timer.start()
    try:
        lines = [(time.monotonic() - started, line) for line in tool.stdout if not stopped.is_set()]
        code = tool.wait()
        return Timed(time.monotonic() - started, lines, stopped.is_set(), code)
    finally:
        timer.cancel()
        end(signal.SIGKILL)
