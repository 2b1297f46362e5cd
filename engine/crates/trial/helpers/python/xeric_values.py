"""Records the values that say what a finding's tests lack. `runner/values/records.rs` has the format."""

from __future__ import annotations

import sys
from _io import FileIO  # Libraries that fake the file system leave this alone.
from json import dumps, loads  # These are bound now, because tests patch their modules.
from os import urandom
from os.path import realpath
from types import CodeType, FrameType
from typing import Any, Callable, TextIO, TypeVar

import xeric_events
import xeric_show
from xeric_calls import describe_call, given_to, is_public, until_end
from xeric_digest import PLAIN, digest, is_opaque
from xeric_show import Allowance, show

# These bound what recording costs in one process. This is for a test's own calls, and again for the others.
MOST_CALLS = 500
# Those others are followed only so often, unless their function has been seen to run the edit.
MOST_IDLE_CALLS = 12
MOST_PARTS_SHOWN = 15_000
# For the digests of the values at the edit, and again for those of calls.
MOST_PARTS_READ = 12_000

Value = TypeVar("Value")


def position_in(output: TextIO) -> int | None:
    """A runner that captures output puts it in a file or in memory. A pipe has no position."""
    try:
        position = output.tell()
    except Exception:
        return None
    return position if type(position) is int else None


class Recorder:
    def __init__(self, orders: dict[str, Any]) -> None:
        self.orders = orders
        self.said: set[str] = set()
        self.lefts: dict[int, list[object]] = {}
        # For each probe and each side of equality, the least distance so far.
        self.nearest: dict[tuple[int, int], float] = {}
        # By whether a test has made the call itself.
        self.counts = {True: 0, False: 0}
        # By a file's name as Python has it: its path from the root, or None if it is not the project's.
        self.paths: dict[str, str | None] = {}
        # How often the mutant's own code has run.
        self.marks = 0
        self.for_values, self.for_states = Allowance(MOST_PARTS_READ), Allowance(MOST_PARTS_READ)
        self.ballast: list[bytes] = []
        self.unreadable: set[int] = set()
        # For each function, how many more of its calls by other code are followed.
        self.idle_calls: dict[CodeType, float] = {}

    def write(self, line: str) -> None:
        with FileIO(self.orders["records"], "a") as file:
            file.write(f"{line}\n".encode())

    def write_once(self, line: str) -> None:
        if line not in self.said:
            self.said.add(line)
            self.write(line)

    def truth(self, probe: int, value: Value) -> Value:
        try:
            self.write_once(f"truth {probe} {'true' if value else 'false'}")
        except Exception:  # An array has no truth.
            self.write_once(f"other {probe}")
        return value

    def differs(self, probe: int, value: Value, read_other: Callable[[], object]) -> Value:
        """Only values that cannot change in place tell."""
        try:
            other = read_other()
        except Exception:  # The target of an assignment may not be there yet.
            other = self
        if type(value) in PLAIN and type(other) in PLAIN:
            self.truth(probe, type(value) is not type(other) or value != other)
        else:
            self.write_once(f"other {probe}")
        return value

    def mark(self) -> None:
        self.marks += 1
        self.write_once("ran")

    def value(self, probe: int, value: Value) -> Value:
        self.mark()
        if probe in self.unreadable:
            return value
        tracer = sys.gettrace()
        sys.settrace(None)
        own = None if is_opaque(value) else digest(value, self.for_values)
        self.write(f"value {probe} {own}" if own else f"other {probe}")
        self.unreadable.update([] if own else [probe])
        sys.settrace(tracer)
        return value

    def left(self, probe: int, value: Value) -> Value:
        self.lefts.setdefault(probe, []).append(value)
        return value

    def right(self, probe: int, value: Value) -> Value:
        left: Any = self.lefts[probe].pop()
        right: Any = value
        if not all(type(own) in (int, float) and abs(own) < 2**53 for own in (left, right)):
            self.write_once(f"other {probe}")
            return value
        side, distance = (probe, (left > right) - (left < right)), abs(left - right)
        if side not in self.nearest or distance < self.nearest[side]:
            self.nearest[side] = distance
            self.write(f"compared {probe} {left!r} {right!r}")
        return value

    def watch_calls(self) -> None:
        """A tracer would slow the rest of the collection down."""
        xeric_events.before_tests = self.watch_calls
        if xeric_events.have_tests_begun and sys.gettrace() is None and xeric_show.shown <= MOST_PARTS_SHOWN:
            # Forks would give their objects the same addresses, and what depends on those would seem to be steady.
            self.ballast += [bytes(size) for size in range(1, 480, 16) for _ in range(urandom(1)[0] % 16)]
            sys.settrace(self.called)

    def path_of(self, frame: FrameType) -> str | None:
        name = frame.f_code.co_filename
        if name not in self.paths:
            root, real = self.orders["root"] + "/", realpath(name)
            is_own = real.startswith(root) and "-packages/" not in real and not name.startswith("<")
            self.paths[name] = real[len(root) :] if is_own else None
        return self.paths[name]

    def is_test_code(self, path: str | None) -> bool:
        """The tests, and their helpers in a folder for tests."""
        folders = (path or "").split("/")[:-1]
        return (
            path in self.orders["tests"]
            or path not in self.orders["files"]
            and ("test" in folders or "tests" in folders)
        )

    def called(self, frame: FrameType, _event: str, _: object) -> Callable[..., Any] | None:
        # This is called for every call of any function, so what is no business of ours is turned away first.
        if self.paths.get(frame.f_code.co_filename, "") is None:
            return None
        if frame.f_trace:  # A generator goes on.
            return frame.f_trace
        if xeric_show.shown > MOST_PARTS_SHOWN:
            sys.settrace(None)
            return None
        try:
            return self.follow(frame) if self.path_of(frame) and is_public(frame.f_code) else None
        except Exception:  # A test's mocks may raise anything.
            return None

    def follow(self, frame: FrameType) -> Callable[..., Any] | None:
        """Follows a call that a test makes itself, or one of a function in the mutated file."""
        path, tests, caller = self.path_of(frame), self.orders["tests"], frame.f_back
        is_direct = caller is not None and self.is_test_code(self.path_of(caller))
        if self.is_test_code(path) or self.counts[is_direct] >= MOST_CALLS:
            return None
        if not is_direct:
            left = self.idle_calls[frame.f_code] = self.idle_calls.get(frame.f_code, MOST_IDLE_CALLS) - 1
            if left < 0 or path not in self.orders["files"]:
                return None
        test = None
        while caller:
            test = caller if self.path_of(caller) in tests else test
            caller = caller.f_back
        if test is None:
            return None
        self.counts[is_direct] += 1
        function, arguments = describe_call(frame)
        call = {"function": function, "arguments": arguments, "is_direct": is_direct}
        call.update(file=self.path_of(test), line=test.f_lineno)
        marks, given, output = self.marks, given_to(frame), sys.stdout
        start = position_in(output)

        def ended(result: object, is_error: bool) -> None:
            outcome: dict[str, object] = {"result": show(result), "is_error": is_error, "runs_edit": self.marks > marks}
            end = position_in(output)
            outcome["printed"] = None if start is None or end is None else end - start
            if self.marks > marks:
                self.idle_calls[frame.f_code] = float("inf")
                changeable = [own for own in given if type(own) not in PLAIN and not isinstance(own, type)]
                outcome["state"] = show(changeable[0]) if changeable else None
                outcome["digest"] = None if is_opaque(result) else digest([result, given], self.for_states)
            self.write("call " + dumps({**call, **outcome}))

        frame.f_trace_lines = False
        return until_end(ended)


recorders: dict[str, Recorder] = {}


def at(orders: str) -> Recorder:
    """The recorder for a file of orders."""
    if orders not in recorders:
        with FileIO(orders) as file:
            recorders[orders] = Recorder(loads(file.read()))
    return recorders[orders]
