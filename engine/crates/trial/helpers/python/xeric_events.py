"""The hook's orders, and the events that it reports to xeric. Both are in the folder that `_XERIC_HOOK` names."""

from __future__ import annotations

import json
import os
import sys
from json import dumps  # These are bound now, because tests patch their modules.
from os import O_APPEND, O_CREAT, O_WRONLY, close, environ, write
from os import open as open_file
from time import perf_counter, sleep
from typing import Any, Callable, Iterable, NoReturn

FOLDER = environ.get("_XERIC_HOOK", "") + os.sep
# As they were before the program could change them.
FIRST_FOLDER, FIRST_VARIABLES = os.getcwd(), dict(environ)

orders: dict[str, Any] = {}
# The tracer of `xeric_tracer.py`, in a baseline that is measured.
tracer: Any = None
# In the driver of `xeric_driver.py`, what takes over once a runner has collected its tests.
take_over: Callable[[Any], NoReturn] | None = None
is_runner_active = False
# In that driver too: what `xeric_values.py` wants done before each test, and whether the first has begun.
before_tests: Callable[[], None] = lambda: None  # noqa: E731
have_tests_begun = False


def read_orders() -> bool:
    try:
        with open(FOLDER + "hook.json", encoding="utf-8") as file:
            orders.update(json.load(file))
    except OSError:
        return False
    return True


def is_in_test() -> bool:
    """A runner that a test starts is no business of ours."""
    return is_runner_active or bool(environ.get("_XERIC_TEST"))


def append(name: str, text: str) -> None:
    # Opened each time: a daemon closes the files that it inherits.
    try:
        descriptor = open_file(FOLDER + name, O_WRONLY | O_APPEND | O_CREAT)
        write(descriptor, text.encode("utf-8", "replace"))
        close(descriptor)
    except OSError:
        pass


def report(event: str, **fields: object) -> None:
    append("events.jsonl", dumps({"event": event, **fields}) + "\n")


def count_runners() -> int:
    with open(FOLDER + "events.jsonl", encoding="utf-8") as events:
        return sum(line.startswith('{"event": "runner"') for line in events)


def report_runner(runner: str, obstacle: str | None = None) -> None:
    """Says how this process was started. `obstacle` is why its tests cannot run in forks, if they cannot."""
    main = sys.modules["__main__"]
    module = getattr(main.__spec__, "name", None)
    script = None if module else getattr(main, "__file__", None)
    if not module and not (script and os.path.isfile(os.path.join(FIRST_FOLDER, script))):
        obstacle = "the tests are not started by a module or a script"
    flags = __import__("subprocess")._args_from_interpreter_flags()
    environ["_XERIC_INVOCATION"] = f"{os.getpid()}-{perf_counter()}"
    report(
        "runner",
        id=environ["_XERIC_INVOCATION"],
        runner=runner,
        folder=FIRST_FOLDER,
        command=[sys.executable, *flags],
        environment={name: value for name, value in FIRST_VARIABLES.items() if is_text(name + value)},
        details={"module": module, "script": script, "arguments": sys.argv[1:], "obstacle": obstacle},
    )
    if orders["mode"] == "capture":
        if count_runners() >= orders["runners"]:
            report("held")
            while True:
                sleep(3600)
        os._exit(0)


def is_text(value: str) -> bool:
    return value.encode("utf-8", "replace").decode() == value


def positions(functions: Iterable[str]) -> list[str]:
    """Numbers the cases of each test function, in order."""
    counts: dict[str, int] = {}
    found = []
    for function in functions:
        counts[function] = counts.get(function, 0) + 1
        found.append(f"{function}#{counts[function]}")
    return found


def set_aside(container: str) -> list[dict[str, Any]]:
    return [test for test in orders["set_aside"] if test["container"] == container]


def is_left_out(file: object) -> bool:
    """Whether the run is narrowed to other test files than this."""
    narrowing = orders["narrowing"]
    return bool(narrowing) and os.path.relpath(str(file), orders["copy"]) not in narrowing["files"]


class RunningTest:
    """Reports one test, from its start to its result."""

    def __init__(self, container: str, name: str, position: str | None, sites: set[int] | None = None) -> None:
        self.test = {"container": container, "name": name, "position": position}
        self.invocation = environ.get("_XERIC_INVOCATION", "")
        self.status = "passed"
        self.sites = sites or set()
        # A child process finds its test here.
        environ["_XERIC_TEST"] = f"{self.invocation} {position}"
        report("start", **self.test)
        if tracer:
            tracer.begin(self.sites)
            tracer.pause_if_unmeasured(container, name)
        self.started = perf_counter()

    def finish(self) -> None:
        seconds = perf_counter() - self.started
        sites = sorted(self.sites) if tracer and tracer.is_still_tracing() else None
        if tracer:
            tracer.begin(None)
        environ["_XERIC_TEST"] = ""
        environ["_XERIC_INVOCATION"] = self.invocation
        report("result", **self.test, status=self.status, invocation=self.invocation, seconds=seconds, sites=sites)
