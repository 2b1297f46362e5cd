"""A runner that has collected its tests, and is forked for each run of some of them."""

from __future__ import annotations

import contextlib
import errno
import gc
import json
import mmap
import os
import select
import signal
import sys
import threading
import traceback
import warnings
from json import dumps  # These are bound now, because tests patch their modules.
from os import _exit, chdir, fork, read, waitpid, write
from time import monotonic
from types import CodeType
from typing import Any, Callable, Dict, NoReturn, Protocol

import xeric_effect
import xeric_events
import xeric_swap
from xeric_endless import FACTOR, LEAST_LINES, LineCounter
from xeric_swap import Swaps
from xeric_wire import DONE, Request, answer, answer_unviable, pass_on, request

LONGEST_MESSAGE = 2000

Result = Dict[str, Any]


class Runner(Protocol):
    # Each test's name and position.
    tests: list[tuple[str, str]]

    def prepare_for_many_runs(self) -> None:
        """Does now what each fork would otherwise do again."""

    def run(self, numbers: list[int], begin: Callable[[int], None]) -> tuple[bool, BaseException | None]:
        """Runs tests up to the first failure, and tells `begin` the place of each. Returns whether all passed."""


def warm_freezegun(mutated: list[str]) -> None:
    """Its first freeze in a process reads every attribute of every module, which takes as long as a hundred tests."""
    freezegun = sys.modules.get("freezegun")
    if freezegun and not any(os.path.basename(os.path.dirname(path)) == "freezegun" for path in mutated):
        with contextlib.suppress(Exception), freezegun.freeze_time():
            pass


def match(baseline: list[list[str]], collected: list[tuple[str, str]]) -> list[int | None]:
    """For each test of the baseline, its number here. One whose name has changed goes by its position."""
    names = {name for name, _ in baseline}
    exactly = {test: number for number, test in enumerate(collected)}
    by_name = {name: number for number, (name, _) in enumerate(collected)}
    by_position = {position: number for number, (name, position) in enumerate(collected) if name not in names}
    return [exactly.get((name, position), by_name.get(name, by_position.get(position))) for name, position in baseline]


def describe(error: BaseException | None) -> str:
    try:
        return "".join(traceback.format_exception_only(type(error), error))[:LONGEST_MESSAGE] if error else ""
    except Exception:  # A test's mocks may raise anything.
        return type(error).__name__


class Collected:
    def __init__(self, runner: Runner, asked: Request, baseline_file: str) -> None:
        self.runner = runner
        self.asked = asked
        self.folder = os.getcwd()
        with open(baseline_file, encoding="utf-8") as listing:
            self.numbers = match([*map(list, runner.tests)] if asked["saves"] else json.load(listing), runner.tests)
        # A fork would lack the other threads, and whatever waits for them would hang.
        self.can_fork = threading.active_count() == 1
        paths: list[str] = asked["swappable"]
        self.functions = xeric_swap.live_functions(paths) if paths else {}
        self.sources = {path: xeric_swap.lines_in(path) for path in paths}
        self.modules: dict[str, xeric_swap.Module] = {}
        self.last: tuple[object, Swaps | None] = (None, None)
        # The place of the test that is running. It is shared with the fork, which may die at any moment.
        self.progress = mmap.mmap(-1, 4)
        # The lines that a function runs in a test, without a mutant.
        self.usual_lines: dict[tuple[CodeType, int], float] = {}
        # In a fork, where its result goes.
        self.sink = -1
        if paths:
            runner.prepare_for_many_runs()
        warm_freezegun([*paths, *filter(None, [asked["edited"]])])
        # Spares each fork the copying of pages that a collection would touch.
        gc.freeze()

    def serve(self) -> NoReturn:
        asked = self.asked
        while True:
            if asked == self.asked:
                missing = [place for place, number in enumerate(self.numbers) if number is None]
                names = [name for name, _ in self.runner.tests] if asked["saves"] else []
                count = len(self.runner.tests)
                answer(outcome="passed", missing=missing, collected=count, can_fork=self.can_fork, names=names)
            elif asked["do"] == "run":
                self.run(asked)
            else:
                pass_on(asked)
            asked = request()

    def swaps(self, mutant: Request | None) -> Swaps | None:
        if not mutant:
            return []
        path = mutant["path"]
        if self.last[0] != mutant["number"]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if path not in self.modules:
                    self.modules[path] = xeric_swap.Module(path, self.sources[path], self.functions[path])
                self.last = (mutant["number"], self.modules[path].swaps(mutant["line"]))
        return self.last[1]

    def run(self, asked: Request) -> None:
        mutant, wanted = asked["mutant"], [self.numbers[test] for test in asked["tests"]]
        numbers = [number for number in wanted if number is not None]
        try:
            swaps = self.swaps(mutant)
        except SyntaxError as error:
            answer_unviable(error)
            return
        if swaps is None or len(numbers) < len(wanted):
            answer(outcome="unable")
            return
        self.note_progress(-1)
        effect = xeric_effect.Effect(mutant["path"], swaps) if mutant else None
        if not self.can_fork:
            result = {**self.run_here(numbers, effect), "test": self.place()}
        elif effect and swaps:
            result = self.run_unless_endless(numbers, effect, asked)
        else:
            result = self.in_fork(lambda: self.run_here(numbers, effect), asked["seconds"])
        answer(**result, took_effect=effect.was_seen() if effect else True)
        if not self.can_fork:
            _exit(DONE)

    def note_progress(self, place: int) -> None:
        self.progress[:] = place.to_bytes(4, "little", signed=True)

    def place(self) -> int | None:
        place = int.from_bytes(self.progress[:], "little", signed=True)
        return place if place >= 0 else None

    def run_unless_endless(self, numbers: list[int], effect: xeric_effect.Effect, asked: Request) -> Result:
        def run_counted(limit: float) -> Result:
            counter = LineCounter(
                [inner for _, code in effect.swaps for inner in xeric_swap.family(code)],
                limit,
                lambda: self.end({"outcome": "endless"}),
            )
            result = self.run_here(numbers, effect, lambda place: counter.start_if_late(asked["usual"][place]))
            # A test may fail because it is traced.
            return {"outcome": "again"} if counter.has_counted and result["outcome"] == "failed" else result

        limit: float = LEAST_LINES
        while True:
            result = self.in_fork(lambda: run_counted(limit), asked["seconds"])  # noqa: B023 (it is called at once)
            if result["outcome"] == "again" or result["outcome"] == "endless" and result["test"] is None:
                return self.in_fork(lambda: self.run_here(numbers, effect), asked["seconds"])
            if result["outcome"] != "endless":
                return result
            needed = FACTOR * self.lines_without_mutant(effect.swaps, numbers[result["test"]], asked["seconds"])
            if needed <= limit:
                return result
            limit = needed

    def lines_without_mutant(self, swaps: Swaps, number: int, seconds: float) -> float:
        """Infinite if they cannot be counted."""
        codes = [code for function, _ in swaps for code in xeric_swap.family(function.__code__)]

        def count() -> Result:
            counter = LineCounter(codes, float("inf"), lambda: _exit(1))
            counter.start()
            return {**self.run_here([number], None), "lines": counter.count}

        if (codes[0], number) not in self.usual_lines:
            result = self.in_fork(count, seconds)
            self.usual_lines[codes[0], number] = result["lines"] if result["outcome"] == "passed" else float("inf")
        return self.usual_lines[codes[0], number]

    def run_here(
        self, numbers: list[int], effect: xeric_effect.Effect | None, begin: Callable[[int], None] = lambda _: None
    ) -> Result:
        chdir(self.folder)
        keep_watching = effect.apply() if effect else xeric_effect.watch_nothing()

        def before_test(place: int) -> None:
            self.note_progress(place)
            keep_watching()
            begin(place)
            xeric_events.have_tests_begun = True
            xeric_events.before_tests()

        passed, error = self.runner.run(numbers, before_test)
        if passed:
            return {"outcome": "passed"}
        blames_machine = getattr(error, "errno", None) in (errno.ENOSPC, errno.EADDRINUSE)
        return {"outcome": "unable" if blames_machine else "failed", "message": describe(error)}

    def end(self, result: Result) -> NoReturn:
        """Ends a fork."""
        write(self.sink, dumps(result).encode())
        _exit(0)

    def in_fork(self, work: Callable[[], Result], seconds: float) -> Result:
        results, self.sink = os.pipe()
        child = fork()
        if child == 0:
            try:
                self.end(work())
            finally:
                _exit(1)
        os.close(self.sink)
        deadline, written = monotonic() + seconds, b'{"outcome": "timeout"}'
        if select.select([results], [], [], seconds)[0]:
            written = read(results, 1 << 16)
        os.close(results)
        # It may have closed the pipe, and be running still.
        while not written and monotonic() < deadline:
            ended, status = waitpid(child, os.WNOHANG)
            if ended:
                return {
                    "outcome": "failed" if status else "unable",
                    "message": "the process ended",
                    "test": self.place(),
                }
            select.select([], [], [], 0.002)
        os.kill(child, signal.SIGKILL)
        waitpid(child, 0)
        return {**json.loads(written or '{"outcome": "unable"}'), "test": self.place()}
