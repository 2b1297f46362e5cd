"""Records which lines of the watched files run, in every Python process of a baseline.

From Python 3.12 on it uses `sys.monitoring`. Before that it has the files compiled with the marks of
`xeric_marks.py`, and takes `sys.settrace` only where something else compiles them.

The hook's folder has `watched.json`. Results are appended to files beside it as they happen, so a process that forks,
is killed or calls `os._exit` loses none:

- `lines.lcov`: the lines that could run and those that did;
- `reached`: the sites that are in no test's own result, each under a key. A site is a file's number and a line;
- `elsewhere`: watched files that were loaded from somewhere other than the copy;
- `displaced`: exists if another tracer took our place, so that the lines are incomplete.

The key is `import` for what ran before the tests, `shared` for what no one test has to itself, or the test that
started a child process. In a process that is not yet known to run tests it is `process PID`, and `runner PID` says that
it does.
"""

from __future__ import annotations

import atexit
import dis
import importlib.machinery
import json
import linecache
import os
import re
import sys
import threading
from contextlib import suppress
from os import environ, getpid  # Bound now, because tests patch `os`.
from types import CodeType, FrameType
from typing import Any, Iterator

from xeric_events import FOLDER, append
from xeric_marks import Marks, marked_code

LINE_BITS = 20
RUNNER = re.compile(r"_pytest|unittest[/\\](case|suite)\.py")
CACHING = re.compile(r"\s*@[\w.]*(cache|memo)")


def lines_of(code: CodeType) -> Iterator[int]:
    yield from (line for _, line in dis.findlinestarts(code) if line)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from lines_of(constant)


def runs_callees_once(code: CodeType) -> bool | None:
    """None if that depends on its own caller."""
    if RUNNER.search(code.co_filename):
        return False
    is_import = code.co_name == "<module>" and not code.co_filename.startswith("<")
    return True if is_import or CACHING.match(linecache.getline(code.co_filename, code.co_firstlineno)) else None


class File:
    """A watched file of the copy."""

    def __init__(self, number: int, path: str, tracer: Tracer) -> None:
        self.first_site = number << LINE_BITS
        self.path = path
        self.tracer = tracer
        self.ever: set[int] = set()
        # Since the test at hand began.
        self.seen: set[int] = set()
        # Of each time that it has been imported.
        self.marks: list[Marks] = []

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
        with open(FOLDER + "watched.json", encoding="utf-8") as listing:
            self.watched: list[dict[str, Any]] = json.load(listing)
        self.copies = {entry["copy"]: File(number, entry["copy"], self) for number, entry in enumerate(self.watched)}
        self.originals = {entry["original"]: entry["copy"] for entry in self.watched}
        self.by_name: dict[str, File | None] = {}
        self.hook: Any = None
        self.monitoring: Any = getattr(sys, "monitoring", None)
        self.unmeasured: set[tuple[str, str]] = set()
        with suppress(FileNotFoundError), open(FOLDER + "unmeasured.json", encoding="utf-8") as listing:
            self.unmeasured = {(test["container"], test["name"]) for test in json.load(listing)}
        # The rest is for the process that runs the tests.
        self.owner = 0
        self.has_begun = False
        self.sites: set[int] | None = None
        self.noted: set[tuple[str, int]] = set()
        self.callers: dict[int, tuple[CodeType, bool | None]] = {}

    def take_ownership(self) -> None:
        self.owner = getpid()
        append("reached", f"runner {self.owner}\t\n")

    def begin(self, sites: set[int] | None) -> None:
        """What runs from now on goes into this set, or without one counts as shared."""
        self.has_begun, self.sites = True, sites
        for file in self.copies.values():
            file.seen.clear()
            for marks in file.marks:
                marks.clear()
        if self.monitoring:
            self.monitoring.restart_events()

    def reached(self, site: int, frame: FrameType) -> None:
        if self.owner != getpid():
            key = environ.get("_XERIC_TEST") or f"process {getpid()}"
        elif not self.has_begun:
            key = "import"
        elif self.sites is None or self.runs_once(frame):
            key = "shared"
        else:
            self.sites.add(site)
            return
        if (key, site) not in self.noted:
            self.noted.add((key, site))
            append("reached", f"{key}\t{site}\n")

    def runs_once(self, frame: FrameType | None) -> bool:
        """Whether later tests may get the result of this without running it: under an import, or under a cache."""
        while frame:
            code = frame.f_code
            # By its id, since a code object is hashed anew each time.
            known = self.callers.get(id(code)) or self.callers.setdefault(id(code), (code, runs_callees_once(code)))
            if known[1] is not None:
                return known[1]
            frame = frame.f_back
        return False

    def pause_if_unmeasured(self, container: str, name: str) -> None:
        """Some tests notice a tracer, such as one that reads the traceback of a stack overflow."""
        if self.hook is not None and (container, name) in self.unmeasured:
            sys.settrace(None)

    def is_still_tracing(self) -> bool:
        """Python drops a tracer that raises, as any does when a test overflows the stack on purpose. It is put back."""
        is_dropped = self.hook is not None and sys.gettrace() is None
        if is_dropped:
            sys.settrace(self.hook)
        return not is_dropped

    def file_at(self, name: str) -> File | None:
        if name not in self.by_name:
            self.by_name[name] = None
            try:
                path = os.path.realpath(name)
            except Exception:  # A test's mocks may raise anything.
                return None
            self.by_name[name] = self.copies.get(path)
            if path in self.originals:
                append("elsewhere", self.originals[path] + "\n")
        return self.by_name[name]

    def file_of(self, code: CodeType) -> File | None:
        file = self.file_at(code.co_filename)
        if file and code.co_name == "<module>":
            file.record(set(lines_of(code)), 0)
        return file

    def monitor(self) -> None:
        """Each line costs once, and other tracers are not disturbed."""
        monitoring = self.monitoring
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

    def mark(self) -> None:
        loader: Any = importlib.machinery.SourceFileLoader
        get_code = loader.get_code

        def get_marked_code(own: Any, name: str) -> Any:
            file = self.file_at(own.path)
            if file and type(own) is loader:
                cache = f"{FOLDER}marked-{file.first_site}.{sys.implementation.cache_tag}"
                code, lines = marked_code(own.get_data(own.path), own.path, cache)
                file.record(set().union(*lines), 0)
                file.marks.append(Marks(lines, file.ran))
                return file.marks[-1].fill_in(code)
            self.trace_if_watched(own.path)
            return get_code(own, name)

        loader.get_code = get_marked_code

    def trace_if_watched(self, path: str) -> None:
        """For a file that is about to be compiled without marks."""
        if not self.monitoring and self.hook is None and self.file_at(path):
            self.trace()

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


def start() -> Tracer:
    tracer = Tracer()
    append("lines.lcov", "TN:\n")
    atexit.register(tracer.note_other_copies)
    if tracer.monitoring:
        tracer.monitor()
    elif tracer.unmeasured:
        # Marks cannot pause.
        tracer.trace()
    else:
        tracer.mark()
        tracer.trace_if_watched(sys.argv[0])
    return tracer
