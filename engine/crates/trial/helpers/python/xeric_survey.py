"""A pytest plugin that tells the tracer of `sitecustomize.py` which test is running, and lists the tests at the end.

It appends to files beside itself:

- `tests`: a line for each test, with its seconds, its overhead, a 1, its sites and its name;
- `reached`: sites that ran in no one test, each under `import` or `shared`.
"""

from __future__ import annotations

import json
import os
import sys
from time import perf_counter  # Bound now, because tests patch `time`.
from typing import Any, Generator

import pytest

TRACER: Any = sys.modules["sitecustomize"].TRACER
# About what it costs to fork for a run.
OVERHEAD = 0.01
# Each test's name and seconds, and its sites if those are known.
TESTS: list[tuple[str, float, set[int] | None]] = []


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_protocol(item: pytest.Item) -> Generator[None, object, None]:
    name = json.dumps(item.nodeid)
    # A child process finds its test here.
    os.environ["_XERIC_TEST"] = name
    sites = TRACER.begin(set())
    started = perf_counter()
    yield
    TESTS.append((name, perf_counter() - started, sites if TRACER.is_still_tracing() else None))
    TRACER.begin(TRACER.shared)


@pytest.hookimpl(hookwrapper=True)
def pytest_fixture_setup(fixturedef: Any) -> Generator[None, object, None]:
    """What a fixture of wider scope does is seen by later tests too."""
    own = TRACER.sites
    if fixturedef.scope != "function":
        TRACER.begin(TRACER.shared)
    yield
    if fixturedef.scope != "function":
        TRACER.begin(own)


def pytest_configure() -> None:
    TRACER.owner = os.getpid()


def pytest_sessionfinish(exitstatus: int) -> None:
    def words(sites: set[int]) -> str:
        return " ".join(map(str, sites))

    everything = set().union(*(sites or () for _, _, sites in TESTS))
    lines = [
        f"{time}\t{OVERHEAD}\t1\t{words(everything if sites is None else sites)}\t{name}\n"
        for name, time, sites in TESTS
    ]
    if exitstatus == 0:
        TRACER.append("tests", "".join(lines))
    TRACER.append("reached", f"import\t{words(TRACER.at_import)}\nshared\t{words(TRACER.shared)}\n")
