"""Keeps a collected pytest alive, and forks it for each run of some tests.

Besides `run`, whose mutant is `NUMBER LINE PATH` or empty, it takes three requests:

- `enter TESTS PATH...` collects the tests, which must be those of the file TESTS. Those paths may get mutants;
- `edited TESTS PATH` does the same for a file that has a plain edit;
- `leave` forgets either, so that the next imports the project's code anew.
"""

from __future__ import annotations

import gc
import importlib
import json
import mmap
import os
import sys
import threading
from os import _exit, chdir, fork, waitpid  # Bound now, because tests patch `os`.

import pytest
import xeric_swap
from xeric_collected import FOLDER, LEFT, Collected
from xeric_wire import answer, request, unviable

# The exit code of a process that has read a request which is not for it, and where it leaves that.
PASSED_ON = 98
UNANSWERED = mmap.mmap(-1, 1 << 16)


def outcome(status: int) -> str:
    return "passed" if status == LEFT << 8 else "failed"


def refusal(path: str) -> str | None:
    try:
        xeric_swap.compile_lines(xeric_swap.lines_in(path), path)
    except SyntaxError as error:
        return unviable(error)
    return None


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


def has_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except (ChildProcessError, AttributeError) as error:
        # Where there is no way to ask, it may have.
        return isinstance(error, AttributeError)
    return True


class Threshold:
    """Halts pytest just before it first imports a file, and goes on from there in a fork for each edit of it.

    All that came before, such as pytest's own start and the import of large packages, is the same for each of them.
    """

    def __init__(self, asked: list[str], path: str) -> None:
        self.asked = asked
        self.path = path
        folder, name = os.path.split(path)
        self.module = os.path.basename(folder) if name == "__init__.py" else os.path.splitext(name)[0]
        self.is_ahead = tells_of_reading(path)
        sys.meta_path.insert(0, self)

    def pytest_collection_finish(self) -> None:
        self.is_ahead = False

    def find_spec(self, name: str, *_: object) -> None:
        if not self.is_ahead or name.rpartition(".")[2] != self.module:
            return
        self.is_ahead = False
        # What has read the file already would go on with the first edit, and a fork would lack the other threads.
        if was_read(self.path) or has_children() or threading.active_count() > 1:
            return
        gc.freeze()
        while True:
            child = fork()
            if child == 0:
                return
            answer(outcome(waitpid(child, 0)[1]))
            self.await_edit()

    def await_edit(self) -> None:
        while True:
            asked = request()
            if asked != self.asked:
                UNANSWERED.seek(0)
                UNANSWERED.write(json.dumps(asked).encode() + b"\n")
                _exit(PASSED_ON)
            refused = refusal(self.path)
            if not refused:
                return
            answer(refused)


def collect(asked: list[str], paths: list[str]) -> int:
    """Returns when that pytest has gone, with its status."""
    child = fork()
    if child == 0:
        try:
            chdir(FOLDER)
            importlib.invalidate_caches()
            is_edited = asked[0] == "edited"
            plugins: list[object] = [Collected(asked[1], paths, is_edited)]
            pytest.main(sys.argv[1:], plugins=plugins + ([Threshold(asked, paths[0])] if is_edited else []))
        finally:
            _exit(1)
    return waitpid(child, 0)[1]


def serve(asked: list[str], imported: set[str]) -> list[str]:
    """Returns the next request."""
    paths = [json.loads(path) for path in asked[2:]] if asked[0] in ("enter", "edited") else []
    refused = refusal(paths[0]) if asked[0] == "edited" else None
    if refused or not paths or imported.intersection(paths):
        answer(refused or "unable")
        return request()
    status = collect(asked, paths)
    if status == PASSED_ON << 8:
        UNANSWERED.seek(0)
        return list(json.loads(UNANSWERED.readline()))
    answer(outcome(status))
    return request()


def main() -> None:
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # As under `python -m pytest`.
    sys.path[0] = FOLDER
    for name in sys.modules["_pytest.config"].default_plugins:
        importlib.import_module(f"_pytest.{name}")
    imported = {os.path.realpath(getattr(module, "__file__", None) or "") for module in list(sys.modules.values())}
    gc.freeze()
    asked = request()
    while True:
        asked = serve(asked, imported)


main()
