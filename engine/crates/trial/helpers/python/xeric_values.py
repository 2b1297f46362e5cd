"""Records the values that say what a finding's tests lack. `runner/values/records.rs` has the format."""

from __future__ import annotations

import dis
import inspect
import sys
from _io import FileIO  # Libraries that fake the file system leave this alone.
from json import dumps, loads  # These are bound now, because tests patch their modules.
from os.path import realpath
from types import CodeType, FrameType
from typing import Any, Callable, TypeVar

from xeric_show import show

# For each process: of the calls that a test makes itself, and of the others.
MOST_CALLS = 1500
RESUMABLE = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR

Value = TypeVar("Value")


def is_public(code: CodeType) -> bool:
    is_special = code.co_name.startswith("__") and code.co_name.endswith("__")
    is_named = code.co_name[0] not in "_<" or is_special
    is_function = bool(code.co_flags & inspect.CO_OPTIMIZED)
    return is_named and is_function and not code.co_flags & (RESUMABLE | inspect.CO_NESTED)


def defaults_of(frame: FrameType, owner: type | None) -> dict[str, object]:
    code = frame.f_code
    found: Any = inspect.getattr_static(owner, code.co_name, None) if owner else frame.f_globals.get(code.co_name)
    function = inspect.unwrap(getattr(found, "__func__", found))
    if getattr(function, "__code__", None) is not code:
        return {}
    names = code.co_varnames[: code.co_argcount]
    return {**dict(zip(reversed(names), reversed(function.__defaults__ or ()))), **(function.__kwdefaults__ or {})}


def describe_call(frame: FrameType) -> tuple[str, str]:
    """The function's name, and the arguments that do not have their defaults."""
    code = frame.f_code
    names, rest, keywords, values = inspect.getargvalues(frame)
    owner, skipped = None, 0
    if names[:1] in (["self"], ["cls"]) and code.co_argcount:
        owner, skipped = values["cls"] if names[0] == "cls" else type(values["self"]), 1
    defaults, arguments, is_in_order = defaults_of(frame, owner), [], True
    more = [show(value) for value in values[rest]] if rest else []
    for name in names[skipped : code.co_argcount]:
        if name in defaults and defaults[name] is values[name] and not more:
            is_in_order = False
        else:
            arguments.append(show(values[name]) if is_in_order else f"{name}={show(values[name])}")
    given = [name for name in names[code.co_argcount :] if name not in defaults or defaults[name] is not values[name]]
    named = {**{name: values[name] for name in given}, **(values[keywords] if keywords else {})}
    arguments += more + [f"{name}={show(value)}" for name, value in named.items()]
    parts = [owner.__name__] if owner else []
    return ".".join(parts if code.co_name == "__init__" else [*parts, code.co_name]), ", ".join(arguments)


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

    def differs(self, probe: int, value: Value, other: object) -> Value:
        """Only values that cannot change in place tell."""
        is_plain = all(type(own) in (str, bytes, int, float, bool, type(None)) for own in (value, other))
        if is_plain:
            self.truth(probe, type(value) is not type(other) or value != other)
        else:
            self.write_once(f"other {probe}")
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
        if sys.gettrace() is None:
            sys.settrace(self.called)

    def path_of(self, frame: FrameType) -> str | None:
        name = frame.f_code.co_filename
        if name not in self.paths:
            root, real = self.orders["root"] + "/", realpath(name)
            is_own = real.startswith(root) and "-packages/" not in real and not name.startswith("<")
            self.paths[name] = real[len(root) :] if is_own else None
        return self.paths[name]

    def called(self, frame: FrameType, _event: str, _: object) -> Callable[..., Any] | None:
        try:
            return self.follow(frame) if self.path_of(frame) and is_public(frame.f_code) else None
        except Exception:  # A test's mocks may raise anything.
            return None

    def follow(self, frame: FrameType) -> Callable[..., Any] | None:
        """Follows a call that a test makes itself, or one of a function in the mutated file."""
        path, tests, caller = self.path_of(frame), self.orders["tests"], frame.f_back
        is_direct = caller is not None and self.path_of(caller) in tests
        if path in tests or not (is_direct or path in self.orders["files"]) or self.counts[is_direct] >= MOST_CALLS:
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
        error = None

        def stepped(frame: FrameType, event: str, value: Any) -> Callable[..., Any]:
            nonlocal error
            if event == "exception":
                error = value[1]
            elif event == "return":
                is_error = not dis.opname[frame.f_code.co_code[frame.f_lasti]].startswith("RETURN")
                result = frame.f_locals.get("self") if frame.f_code.co_name == "__init__" else value
                self.write(
                    "call " + dumps({**call, "result": show(error if is_error else result), "is_error": is_error})
                )
            return stepped

        frame.f_trace_lines = False
        return stepped


recorders: dict[str, Recorder] = {}


def at(orders: str) -> Recorder:
    """The recorder for a file of orders."""
    if orders not in recorders:
        with FileIO(orders) as file:
            recorders[orders] = Recorder(loads(file.read()))
    return recorders[orders]
