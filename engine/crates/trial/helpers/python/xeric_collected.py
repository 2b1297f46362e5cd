"""A collected pytest, which is forked for each run of some tests."""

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
import warnings
from os import _exit, chdir, fork, read, waitpid, write  # Bound now, because tests patch `os`.
from time import monotonic
from types import CodeType, FunctionType
from typing import Any

import pytest
import xeric_swap
from xeric_wire import answer, request, unviable

FOLDER = os.getcwd()
# The exit code of a collected pytest that has been left.
LEFT = 99
# Plugins that have no say in whether a test passes.
REPORTERS = ["lfplugin", "nfplugin", "faulthandler", "setuponly", "setupplan"]


def warm_freezegun(mutated: list[str]) -> None:
    """Its first freeze in a process reads every attribute of every module, which takes as long as a hundred tests."""
    freezegun = sys.modules.get("freezegun")
    if freezegun and not any(os.path.basename(os.path.dirname(path)) == "freezegun" for path in mutated):
        with contextlib.suppress(Exception), freezegun.freeze_time():
            pass


class Collected:
    """The plugin that takes over once the tests are collected."""

    def __init__(self, listing: str, paths: list[str], is_edited: bool) -> None:
        self.listing = listing
        self.paths = paths
        # With a plain edit there is nothing to swap, and each test runs about once.
        self.is_edited = is_edited
        self.modules: dict[str, xeric_swap.Module] = {}
        self.last: tuple[object, list[tuple[FunctionType, CodeType]] | None] = (None, None)
        self.outcome = b"passed"
        # Shared with the fork, which may die at any moment.
        self.progress = mmap.mmap(-1, 4)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collectreport(self, report: Any) -> None:
        if report.failed:
            _exit(1)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> None:
        if session.testsfailed:
            _exit(1)
        items = {json.dumps(item.nodeid): item for item in session.items}
        with open(self.listing, encoding="utf-8") as listing:
            is_as_surveyed = {line.rstrip("\n").split("\t")[-1] for line in listing} == set(items)
        # What is done here, or not at all, is not done in every fork.
        if not self.is_edited:
            self.functions = xeric_swap.live_functions(self.paths)
            self.sources = {path: xeric_swap.lines_in(path) for path in self.paths}
            self.locations = [item.location for item in session.items]
        warm_freezegun(self.paths)
        for name in REPORTERS:
            if session.config.pluginmanager.has_plugin(name):
                session.config.pluginmanager.unregister(name=name)
        # Assertions still ask it for a writer, so it stays, and only hears nothing.
        for hook in ("logstart", "logreport", "logfinish"):
            caller = getattr(session.config.hook, f"pytest_runtest_{hook}")
            with contextlib.suppress(AttributeError, ValueError):
                caller._remove_plugin(session.config.pluginmanager.get_plugin("terminalreporter"))
        # Spares each fork the copying of pages that a collection would touch.
        gc.freeze()
        answer("passed" if is_as_surveyed else "unable")
        while True:
            verb, *fields = request()
            if verb == "leave":
                _exit(LEFT)
            try:
                swaps = self.swaps(fields[1])
            except SyntaxError as error:
                answer(unviable(error))
                continue
            tests = [items[name] for name in fields[2:]]
            answer("unable" if swaps is None else self.run(swaps, tests, float(fields[0])))

    def swaps(self, mutant: str) -> list[tuple[FunctionType, CodeType]] | None:
        if not mutant:
            return []
        number, line, path = mutant.split(" ", 2)
        path = json.loads(path)
        if self.last[0] != number:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if path not in self.modules:
                    self.modules[path] = xeric_swap.Module(path, self.sources[path], self.functions[path])
                self.last = (number, self.modules[path].swaps(int(line)))
        return self.last[1]

    def run(self, swaps: list[tuple[FunctionType, CodeType]], tests: list[pytest.Item], seconds: float) -> str:
        result, sink = os.pipe()
        self.progress[:] = bytes(4)
        child = fork()
        if child == 0:
            try:
                for function, code in swaps:
                    function.__code__ = code
                self.run_here(tests)
                write(sink, self.outcome)
                _exit(0)
            finally:
                _exit(1)
        os.close(sink)
        deadline, outcome = monotonic() + seconds, "timeout"
        if select.select([result], [], [], seconds)[0]:
            outcome = read(result, 16).decode()
        os.close(result)
        # It may have closed the pipe, and be running still.
        while not outcome and monotonic() < deadline:
            ended, status = waitpid(child, os.WNOHANG)
            if ended:
                return f"{'failed' if status else 'unable'} {self.current()}"
            select.select([], [], [], 0.002)
        os.kill(child, signal.SIGKILL)
        waitpid(child, 0)
        return f"{outcome or 'unable'} {self.current()}"

    def current(self) -> int:
        return int.from_bytes(self.progress[:], "little")

    def run_here(self, tests: list[pytest.Item]) -> None:
        chdir(FOLDER)
        for number, item in enumerate(tests):
            self.progress[:] = number.to_bytes(4, "little")
            # Nobody reads a traceback here, and one takes longer to make than most tests take to run.
            vars(item).update(repr_failure=lambda *_, **__: "", _repr_failure_py=lambda *_, **__: "")
            item.config.hook.pytest_runtest_protocol(
                item=item, nextitem=next(iter(tests[number + 1 : number + 2]), None)
            )
            if self.outcome != b"passed":
                with contextlib.suppress(Exception):
                    item.session._setupstate.teardown_exact(None)
                break

    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.failed and self.outcome == b"passed":
            self.outcome = b"failed"

    def pytest_exception_interact(self, call: Any) -> None:
        if getattr(call.excinfo.value, "errno", None) in (errno.ENOSPC, errno.EADDRINUSE):
            self.outcome = b"unable"
