"""Tells an endless loop by how many lines a mutated function runs, which is far sooner than by the clock.

Counting slows a function down, so with a mutant it begins only once a test has used more processor time than it should.
"""

from __future__ import annotations

import sys
from signal import ITIMER_VIRTUAL, SIGVTALRM, setitimer, signal  # Bound now, because tests patch their modules.
from types import CodeType, FrameType
from typing import Any, Callable, NoReturn

# A loop is endless if it runs this many lines, and so many times as many as the function does without the mutant.
LEAST_LINES = 200_000
FACTOR = 100
# Seconds of processor time: the least after which a count begins, and how long it goes on.
LEAST_PATIENCE = 0.02
LONGEST_COUNT = 0.5


class LineCounter:
    """Counts the lines that these functions run in a test."""

    def __init__(self, codes: list[CodeType], limit: float, give_up: Callable[[], NoReturn]) -> None:
        self.ids = set(map(id, codes))
        self.limit = limit
        self.give_up = give_up
        self.count = 0
        self.is_counting = False
        self.has_counted = False

    def called(self, frame: FrameType, _event: str, _: object) -> Any:
        return self.stepped if id(frame.f_code) in self.ids else None

    def stepped(self, _frame: FrameType, _event: str, _: object) -> Any:
        self.count += 1
        if self.count > self.limit:
            self.give_up()
        return self.stepped

    def start(self, frame: FrameType | None = None) -> None:
        self.count, self.is_counting, self.has_counted = 0, True, True
        while frame:
            if id(frame.f_code) in self.ids:
                frame.f_trace = self.stepped
            frame = frame.f_back
        sys.settrace(self.called)

    def stop(self) -> None:
        setitimer(ITIMER_VIRTUAL, 0)
        if self.is_counting:
            self.is_counting = False
            sys.settrace(None)

    def start_if_late(self, usual_seconds: float) -> None:
        """Call it before each test."""
        self.stop()
        signal(SIGVTALRM, lambda _, frame: self.stop() if self.is_counting else self.start(frame))
        setitimer(ITIMER_VIRTUAL, 2 * usual_seconds + LEAST_PATIENCE, LONGEST_COUNT)
