"""Records which lines of the watched files run, in every Python process of a test run.

xeric puts this file's folder first on PYTHONPATH, with `watched.json` in it. Results are appended to files beside it
as they happen, so a process that forks, is killed or calls `os._exit` loses none:

- `lines.lcov`: the lines that could run and those that did;
- `reached`: the sites that child processes ran, each under its test. A site is a file's number and a line;
- `elsewhere`: watched files that were loaded from somewhere other than the copy;
- `displaced`: exists if another tracer took our place, so that the lines are incomplete.
"""

from __future__ import annotations

import atexit
import dis
import importlib.machinery
import importlib.util
import json
import linecache
import os
import re
import sys
import threading
from os import O_APPEND, O_CREAT, O_WRONLY, close, getpid, write  # Bound now, because tests patch `os`.
from os import open as open_file
from types import CodeType, FrameType
from typing import Any, Iterator

HERE = os.path.dirname(os.path.abspath(__file__))
PREFIX = HERE + os.sep
LINE_BITS = 20
CACHING = re.compile(r"\s*@[\w.]*(cache|memo)")


def append(name: str, text: str) -> None:
    # Opened each time: a daemon closes the files that it inherits.
    try:
        descriptor = open_file(PREFIX + name, O_WRONLY | O_APPEND | O_CREAT)
        write(descriptor, text.encode("utf-8", "replace"))
        close(descriptor)
    except OSError:
        pass


def lines_of(code: CodeType) -> Iterator[int]:
    yield from (line for _, line in dis.findlinestarts(code) if line)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from lines_of(constant)


class File:
    """A watched file of the copy."""

    def __init__(self, number: int, path: str, tracer: Tracer) -> None:
        self.first_site = number << LINE_BITS
        self.path = path
        self.tracer = tracer
        self.ever: set[int] = set()
        # Since the test at hand began.
        self.seen: set[int] = set()

    def record(self, lines: set[int], count: int) -> None:
        records = "".join(f"DA:{line},{count}\n" for line in lines)
        append("lines.lcov", f"SF:{self.path}\n{records}end_of_record\n")

    def ran(self, line: int | None, frame: FrameType) -> None:
        if line and line not in self.seen:
            self.seen.add(line)
            self.tracer.reached(self.first_site + line, frame)
            if line not in self.ever:
                self.ever.add(line)
                self.record({line}, 1)

    def trace(self, frame: FrameType, event: str, _: object) -> Any:
        if event == "line" and frame.f_lineno not in self.seen:
            self.ran(frame.f_lineno, frame)
        return self.trace


class Tracer:
    def __init__(self) -> None:
        with open(PREFIX + "watched.json", encoding="utf-8") as listing:
            self.watched: list[dict[str, Any]] = json.load(listing)
        self.copies = {entry["copy"]: File(number, entry["copy"], self) for number, entry in enumerate(self.watched)}
        self.originals = {entry["original"]: entry["copy"] for entry in self.watched}
        self.by_name: dict[str, File | None] = {}
        self.append = append
        self.hook: Any = None
        # The rest is for `xeric_survey.py`, in the process that has it.
        self.owner = 0
        self.at_import: set[int] = set()
        self.shared: set[int] = set()
        self.sites = self.at_import
        self.is_caching: dict[CodeType, bool] = {}

    def begin(self, sites: set[int]) -> set[int]:
        """What runs from now on goes into this set."""
        self.sites = sites
        for file in self.copies.values():
            file.seen.clear()
        if self.hook is None:
            getattr(sys, "monitoring").restart_events()  # noqa: B009 (it is newer than the oldest Python that this runs on)
        return sites

    def reached(self, site: int, frame: FrameType) -> None:
        if self.owner == getpid():
            (self.shared if self.sites is not self.at_import and self.runs_once(frame) else self.sites).add(site)
        elif "_XERIC_TEST" in os.environ:
            append("reached", f"{os.environ['_XERIC_TEST']}\t{site}\n")
        else:
            self.at_import.add(site)
            append("reached", f"shared\t{site}\n")

    def runs_once(self, frame: FrameType | None) -> bool:
        """Whether later tests may get the result of this without running it: under an import, or under a cache."""
        while frame and "_pytest" not in frame.f_code.co_filename:
            code = frame.f_code
            if code not in self.is_caching:
                is_import = code.co_name == "<module>" and not code.co_filename.startswith("<")
                self.is_caching[code] = is_import or bool(
                    CACHING.match(linecache.getline(code.co_filename, code.co_firstlineno))
                )
            if self.is_caching[code]:
                return True
            frame = frame.f_back
        return False

    def is_still_tracing(self) -> bool:
        """Python drops a tracer that raises, as any does when a test overflows the stack on purpose. It is put back."""
        is_dropped = self.hook is not None and sys.gettrace() is None
        if is_dropped:
            sys.settrace(self.hook)
        return not is_dropped

    def file_of(self, code: CodeType) -> File | None:
        name = code.co_filename
        if name not in self.by_name:
            self.by_name[name] = None
            try:
                path = os.path.realpath(name)
            except Exception:  # A test's mocks may raise anything.
                return None
            self.by_name[name] = self.copies.get(path)
            if path in self.originals:
                append("elsewhere", self.originals[path] + "\n")
        file = self.by_name[name]
        if file and code.co_name == "<module>":
            file.record(set(lines_of(code)), 0)
        return file

    def monitor(self, monitoring: Any) -> None:
        """From Python 3.12: each line costs once, and other tracers are not disturbed."""
        tool = next(tool for tool in (4, 3, 2) if monitoring.get_tool(tool) is None)

        def started(code: CodeType, _: int) -> object:
            if self.file_of(code):
                monitoring.set_local_events(tool, code, monitoring.events.LINE)
            return monitoring.DISABLE

        def reached(code: CodeType, line: int) -> object:
            file = self.by_name[code.co_filename]
            if file:
                file.ran(line, sys._getframe(1))
            return monitoring.DISABLE

        monitoring.use_tool_id(tool, "xeric")
        monitoring.register_callback(tool, monitoring.events.PY_START, started)
        monitoring.register_callback(tool, monitoring.events.LINE, reached)
        monitoring.set_events(tool, monitoring.events.PY_START)

    def trace(self) -> None:
        known = self.by_name.get

        def called(frame: FrameType, _event: str, _: object) -> Any:
            # Nearly every call is of code that is not watched.
            file = known(frame.f_code.co_filename, True) and self.file_of(frame.f_code)
            return file.trace if file else None

        def check() -> None:
            if sys.gettrace() is not called:
                append("displaced", "")

        self.hook = called
        threading.settrace(called)
        sys.settrace(called)
        atexit.register(check)

    def note_other_copies(self) -> None:
        for entry in self.watched:
            for name in entry["modules"]:
                path = getattr(sys.modules.get(name), "__file__", None)
                if isinstance(path, str) and os.path.realpath(path) != entry["copy"]:
                    append("elsewhere", entry["copy"] + "\n")


def run_hidden_sitecustomize() -> None:
    """Runs the module of this name that ours hides, if there is one."""
    spec = importlib.machinery.PathFinder.find_spec(__name__, [entry for entry in sys.path if entry != HERE])
    if spec and spec.loader:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


def borrow_bytecode(own: str) -> None:
    """xeric keeps bytecode in a folder of its own, where all that is installed would be compiled again.

    So what is missing there is copied from beside its source. Python still checks it against that source.
    """
    loader: Any = importlib.machinery.SourceFileLoader
    get_data = loader.get_data

    def get_or_borrow(self: Any, path: str) -> Any:
        try:
            return get_data(self, path)
        except FileNotFoundError:
            if not str(path).startswith(own + os.sep):
                raise
        data = get_data(self, os.path.join(os.path.dirname(self.path), "__pycache__", os.path.basename(path)))
        self.set_data(path, data)
        return data

    loader.get_data = get_or_borrow


def start() -> Tracer:
    prefix = getattr(sys, "pycache_prefix", None)
    if prefix:
        borrow_bytecode(prefix)
    tracer = Tracer()
    append("lines.lcov", "TN:\n")
    atexit.register(tracer.note_other_copies)
    monitoring = getattr(sys, "monitoring", None)
    if monitoring:
        tracer.monitor(monitoring)
    else:
        tracer.trace()
    run_hidden_sitecustomize()
    return tracer


TRACER = start()
