"""Python's driver: starts the project's own test program, and takes over when that has collected its tests.

Its argument is a JSON file that says how the baseline's program was started. The tests of a `run` are places in the
baseline's list, and its mutant is null or has `number`, `path` and `line`. One more request comes before any `run`:

`collect` imports the project's code anew, unless the last request of this kind was the same. `swappable` lists the
files whose functions may get mutants. `edited` is null or a file that has a plain edit, and `number` tells
edits apart. Once `saves` is not 0, the test files have changed: a `run` has places among the tests that are collected.
"""

from __future__ import annotations

import gc
import importlib
import json
import os
import runpy
import sys
import threading
import traceback
from os import _exit, chdir, fork, waitpid  # Bound now, because tests patch `os`.
from typing import Any, NoReturn

import xeric_events
import xeric_hook
import xeric_swap
from xeric_collected import Collected, Runner
from xeric_effect import tells_of_reading, was_read
from xeric_wire import Request, answer, answer_unviable, pass_on, request, request_after


def is_refused(asked: Request) -> bool:
    """Answers a request whose edit does not compile."""
    try:
        if asked["edited"]:
            xeric_swap.compile_lines(xeric_swap.lines_in(asked["edited"]), asked["edited"])
    except SyntaxError as error:
        answer_unviable(error)
        return True
    return False


def has_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except (ChildProcessError, AttributeError) as error:
        # Where there is no way to ask, it may have.
        return isinstance(error, AttributeError)
    return True


class Collection:
    """One start of the test program. With an edited file, it halts just before it first imports that, and goes on from
    there in a fork for each edit of it. All that came before, such as the import of large packages, is thus done once.
    """

    def __init__(self, asked: Request) -> None:
        self.asked = asked
        self.path: str = asked["edited"] or ""
        folder, name = os.path.split(self.path)
        self.module = os.path.basename(folder) if name == "__init__.py" else os.path.splitext(name)[0]
        self.is_before_import = bool(self.path) and tells_of_reading(self.path)

    def find_spec(self, name: str, *_: object) -> None:
        if not self.is_before_import or name.rpartition(".")[2] != self.module:
            return
        self.is_before_import = False
        # What has read the file already would go on with the first edit, and a fork would lack the other threads.
        if was_read(self.path) or has_children() or threading.active_count() > 1:
            return
        gc.freeze()
        while child := fork():
            self.asked = request_after(waitpid(child, 0)[1])
            while self.asked.get("edited") == self.path and is_refused(self.asked):
                self.asked = request()
            if self.asked.get("edited") != self.path:
                pass_on(self.asked)

    def take_over(self, runner: Runner) -> NoReturn:
        self.is_before_import = False
        Collected(runner, self.asked, xeric_events.orders["tests"]).serve()

    def run(self, program: dict[str, Any]) -> NoReturn:
        """The program ends only if it cannot collect its tests."""
        try:
            chdir(xeric_events.FIRST_FOLDER)
            importlib.invalidate_caches()
            sys.meta_path.insert(0, self)
            xeric_events.take_over = self.take_over
            sys.argv = [program["script"] or "", *program["arguments"]]
            if program["module"]:
                runpy.run_module(program["module"], run_name="__main__", alter_sys=True)
            else:
                runpy.run_path(program["script"], run_name="__main__")
        except Exception:
            traceback.print_exc()
        finally:
            sys.stdout.flush()
            _exit(1)


def main() -> None:
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    with open(sys.argv[1], encoding="utf-8") as file:
        xeric_events.orders.update(json.load(file))
    program = xeric_events.orders["program"]
    # As when Python starts the program itself.
    first = [xeric_events.FIRST_FOLDER if program["module"] else os.path.dirname(os.path.realpath(program["script"]))]
    if getattr(sys.flags, "safe_path", sys.flags.isolated):
        first = []
    sys.path[:] = first + sys.path[len(first) :] + [xeric_hook.HERE]
    xeric_hook.attach()
    if xeric_events.orders["runner"] == "pytest":
        for name in importlib.import_module("_pytest.config").default_plugins:
            importlib.import_module(name if name.startswith("xeric") else f"_pytest.{name}")
    imported = {os.path.realpath(getattr(module, "__file__", None) or "") for module in list(sys.modules.values())}
    gc.freeze()

    asked = request()
    while True:
        if asked["do"] == "ready":
            answer()
        elif asked["do"] != "collect" or imported.intersection([*asked["swappable"], asked["edited"]]):
            answer(outcome="unable", message="the runner itself imports the mutated code")
        elif not is_refused(asked):
            child = fork()
            if child == 0:
                Collection(asked).run(program)
            asked = request_after(waitpid(child, 0)[1])
            continue
        asked = request()


main()
