"""Swaps a mutant's code in, and sees whether it runs. A function that something has compiled or copied would not."""

from __future__ import annotations

import mmap
import os
import sys
import threading
from types import FrameType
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


class Effect:
    """Made before the fork, and asked after it."""

    def __init__(self, path: str, swaps: Swaps) -> None:
        self.path = path
        self.swaps = swaps
        self.is_watched = tells_of_reading(path)
        self.has_run = mmap.mmap(-1, 1)

    def apply(self) -> None:
        for function, code in self.swaps:
            function.__code__ = code
        codes = {id(code): code for _, code in self.swaps}
        monitoring: Any = getattr(sys, "monitoring", None)

        def started(*_: object) -> object:
            self.has_run[0] = 1
            return monitoring.DISABLE

        def called(frame: FrameType, _event: str, _: object) -> None:
            if id(frame.f_code) in codes:
                self.has_run[0] = 1
                sys.setprofile(None)

        if monitoring:
            tool = next(tool for tool in (4, 3, 2) if monitoring.get_tool(tool) is None)
            monitoring.use_tool_id(tool, "xeric")
            monitoring.register_callback(tool, monitoring.events.PY_START, started)
            for code in codes.values():
                monitoring.set_local_events(tool, code, monitoring.events.PY_START)
        elif codes:
            threading.setprofile(called)
            sys.setprofile(called)

    def was_seen(self) -> bool:
        """The edit is on disk too, for what is imported late or in a child process."""
        if self.has_run[0]:
            return True
        try:
            return was_read(self.path) if self.is_watched else not self.swaps
        except OSError:
            return False
