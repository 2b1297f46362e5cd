"""Marks in a file's code, which tell of the lines that run. `xeric_marking.py` says where they go.

Before Python 3.12, a tracer is called for every call of any function, which can double the time of a suite. A mark
costs one look-up, and only in this file. It is a constant of the code, so it adds no name to any namespace.
"""

from __future__ import annotations

import marshal
import sys
from contextlib import suppress
from io import FileIO  # These are bound now, because tests patch `open` and `os`.
from os import getpid, replace
from types import CodeType, FrameType
from typing import Callable, Dict

from xeric_marking import Marker

# Stands for the marks in compiled code.
PLACEHOLDER = b"the marks of xeric"


def marked_code(source: bytes, path: str, cache: str) -> tuple[CodeType, list[set[int]]]:
    """With the lines of each mark. Marking is slow, so the first process of a suite saves it for the others."""
    with suppress(OSError, ValueError, EOFError), FileIO(cache) as file:
        known, code, lines = marshal.loads(file.readall())
        if known == (source, path, sys.flags.optimize):
            return code, lines
    marker = Marker(PLACEHOLDER)
    code = marker.compile(source, path)
    with suppress(OSError):
        with FileIO(f"{cache}.{getpid()}", "w") as file:
            file.write(marshal.dumps(((source, path, sys.flags.optimize), code, marker.lines)))
        replace(file.name, cache)
    return code, marker.lines


class Marks(Dict[int, None]):
    """The marks that have been passed since it was last cleared. Each tells `ran` of its lines the first time."""

    # Code is hashed and compared by its constants.
    __hash__ = object.__hash__  # type: ignore[assignment]
    __eq__ = object.__eq__

    def __init__(self, lines: list[set[int]], ran: Callable[[int, FrameType], None]) -> None:
        super().__init__()
        self.lines = lines
        self.ran = ran

    def __missing__(self, number: int) -> None:
        self[number] = None
        frame = sys._getframe(1)
        for line in self.lines[number - len(PLACEHOLDER)]:
            self.ran(line, frame)

    def fill_in(self, code: CodeType) -> CodeType:
        def final(constant: object) -> object:
            if isinstance(constant, CodeType):
                return self.fill_in(constant)
            return self if type(constant) is bytes and constant == PLACEHOLDER else constant

        return code.replace(co_consts=tuple(map(final, code.co_consts)))
