"""Swaps a mutant's code in, and sees whether it runs. A function that something has compiled or copied would not."""

from __future__ import annotations

import mmap
import os
import sys
import threading
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any

import xeric_swap
from xeric_swap import Swaps


def mark_unread(path: str) -> None:
    os.utime(path, ns=(0, os.stat(path).st_mtime_ns))


def was_read(path: str) -> bool:
    """No bytecode is as new as an edit, so any import reads it."""
    return os.stat(path).st_atime_ns != 0


def tells_of_reading(path: str) -> bool:
    """Whether the file system does. It leaves the file unread."""
    mark_unread(path)
    xeric_swap.lines_in(path)
    does = was_read(path)
    mark_unread(path)
    return does


def watch(codes: list[CodeType], has_run: mmap.mmap | bytearray) -> Callable[[], None]:
    """Sets the first byte of `has_run` when one of these runs. Call what it returns before each test."""
    monitoring: Any = getattr(sys, "monitoring", None)
    ids, depth, deepest = set(map(id, codes)), 0, sys.getrecursionlimit() // 2

    def started(*_: object) -> object:
        has_run[0] = 1
        return monitoring.DISABLE

    def called(frame: FrameType, event: str, _: object) -> None:
        nonlocal depth
        if event == "return":
            depth -= 1
        elif event == "call":
            depth += 1
            if id(frame.f_code) in ids:
                has_run[0] = 1
            # A test may overflow the stack on purpose, and must not find this function at the top of it.
            if has_run[0] or depth > deepest:
                sys.setprofile(None)

    def resume_after_deep_test() -> None:
        nonlocal depth
        if depth > deepest and not has_run[0] and sys.getprofile() is None:
            depth = 0
            sys.setprofile(called)

    if monitoring:
        tool = next(tool for tool in (4, 3, 2) if monitoring.get_tool(tool) is None)
        monitoring.use_tool_id(tool, "xeric")
        monitoring.register_callback(tool, monitoring.events.PY_START, started)
        for code in codes:
            monitoring.set_local_events(tool, code, monitoring.events.PY_START)
    else:
        threading.setprofile(called)
        sys.setprofile(called)
    return resume_after_deep_test


def watch_nothing() -> Callable[[], None]:
    """For a run without a mutant. A test that fails because it is watched must fail here too, or it would kill."""
    return watch([], bytearray(1))


class Effect:
    """Made before the fork, and asked after it."""

    def __init__(self, path: str, swaps: Swaps) -> None:
        self.path = path
        self.swaps = swaps
        self.is_watched = tells_of_reading(path)
        self.has_run = mmap.mmap(-1, 1)

    def apply(self) -> Callable[[], None]:
        """Returns what `watch` does."""
        for function, code in self.swaps:
            function.__code__ = code
        return watch([code for _, code in self.swaps], self.has_run) if self.swaps else lambda: None

    def was_seen(self) -> bool:
        """The edit is on disk too, for what is imported late or in a child process."""
        if self.has_run[0]:
            return True
        try:
            return was_read(self.path) if self.is_watched else not self.swaps
        except OSError:
            return False
