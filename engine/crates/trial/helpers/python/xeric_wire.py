"""Requests from xeric and the answers to them. Several processes take turns at both, so nothing is buffered."""

from __future__ import annotations

import os
from os import _exit, read, write  # Bound now, because tests patch `os`.

REQUESTS, ANSWERS = os.dup(0), os.dup(1)


def request() -> list[str]:
    line = b""
    while not line.endswith(b"\n"):
        more = read(REQUESTS, 1 << 16)
        if not more:
            _exit(0)
        line += more
    return line.decode()[:-1].split("\t")


def answer(text: str) -> None:
    write(ANSWERS, f"\n\x01xeric {text}\n".encode())


def unviable(error: SyntaxError) -> str:
    return f"unviable SyntaxError: {error.msg}"
