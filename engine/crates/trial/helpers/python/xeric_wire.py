"""The driver's requests and answers, as JSON Lines. Several processes take turns at both, so nothing is buffered."""

from __future__ import annotations

import mmap
import os
from json import dumps, loads  # These are bound now, because tests patch their modules.
from os import _exit, read, write
from typing import Any, Dict, NoReturn

Request = Dict[str, Any]

REQUESTS, ANSWERS = os.dup(0), os.dup(1)
# The exit code of a process that has read a request which is for its parent, and where it leaves that.
PASSED_ON = 98
UNANSWERED = mmap.mmap(-1, 1 << 20)
# The exit code of a process that has answered all that it read.
DONE = 99


def request() -> Request:
    line = b""
    while not line.endswith(b"\n"):
        more = read(REQUESTS, 1 << 16)
        if not more:
            _exit(0)
        line += more
    found: Request = loads(line)
    return found


def answer(**fields: object) -> None:
    data = ("\n" + dumps({"xeric": 1, **fields}, separators=(",", ":")) + "\n").encode()
    while data:
        data = data[write(ANSWERS, data) :]


def answer_unviable(error: SyntaxError) -> None:
    answer(outcome="unviable", message=f"SyntaxError: {error.msg}")


def pass_on(asked: Request) -> NoReturn:
    UNANSWERED.seek(0)
    UNANSWERED.write(dumps(asked).encode() + b"\n")
    _exit(PASSED_ON)


def request_after(status: int) -> Request:
    """The next request, once a child that was collecting tests has ended with this status."""
    if status == PASSED_ON << 8:
        UNANSWERED.seek(0)
        found: Request = loads(UNANSWERED.readline())
        return found
    if status != DONE << 8:
        answer(outcome="failed")
    return request()
