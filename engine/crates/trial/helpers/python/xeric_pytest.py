"""The pytest plugin of xeric's hook, and pytest's side of the driver."""

from __future__ import annotations

import contextlib
import os
from time import perf_counter  # Bound now, because tests patch `time`.
from typing import Any, Callable, Generator

import pytest
import xeric_events
from xeric_events import RunningTest, orders

# Plugins that have no say in whether a test passes.
REPORTERS = ["lfplugin", "nfplugin", "faulthandler", "setuponly", "setupplan"]

Wrapper = Generator[None, object, None]


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_load_initial_conftests(early_config: Any, args: list[str]) -> Wrapper:
    if not xeric_events.is_in_test():
        xeric_events.is_runner_active = True
        # A worker of pytest-xdist belongs to the runner that started it.
        is_worker = bool(os.environ.get("_XERIC_INVOCATION")) and "PYTEST_XDIST_WORKER" in os.environ
        if not is_worker:
            args.extend(orders["arguments"])
        if getattr(early_config.known_args_namespace, "cov_source", None):
            early_config.known_args_namespace.no_cov = True
            args.append("--no-cov")
        if not is_worker and not xeric_events.take_over:
            xeric_events.report_runner("pytest")
        if xeric_events.tracer:
            xeric_events.tracer.take_ownership()
        early_config.pluginmanager.register(Driven() if xeric_events.take_over else Recorder())
    yield


class Selector:
    """Leaves out the tests that are set aside."""

    def __init__(self) -> None:
        self.collected: list[pytest.Item] = []
        self.positions: dict[pytest.Item, str] = {}
        self.container = ""

    def pytest_configure(self, config: Any) -> None:
        # Node ids start from the root folder, so two packages can have the same.
        folder = os.path.relpath(config.rootpath, orders["copy"])
        self.container = "" if folder == "." or folder.startswith("..") else folder

    def pytest_unconfigure(self) -> None:
        xeric_events.is_runner_active = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> pytest.CollectReport | None:
        is_file = isinstance(collector, pytest.File) and not isinstance(collector, pytest.Package)
        is_left_out = is_file and xeric_events.is_left_out(
            getattr(collector, "path", None) or vars(collector)["fspath"]
        )
        if is_left_out or any(test["name"] == collector.nodeid for test in xeric_events.set_aside(self.container)):
            return pytest.CollectReport(collector.nodeid, "passed", None, [])
        return None

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.collected.append(item)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Wrapper:
        yield
        functions = (item.nodeid.partition("[")[0] for item in self.collected)
        self.positions = dict(zip(self.collected, xeric_events.positions(functions)))
        names = {item.nodeid for item in items}
        unwanted = {
            test["name"] if test["name"] in names else test["position"]
            for test in xeric_events.set_aside(self.container)
        }
        items[:] = [item for item in items if item.nodeid not in unwanted and self.position(item) not in unwanted]

    def position(self, item: pytest.Item) -> str:
        return self.positions.get(item, item.nodeid)


class Recorder(Selector):
    """Reports each test of a run of the project's own command."""

    running: RunningTest | None = None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_cmdline_main(self, config: Any) -> Wrapper:
        config.option.maxfail = int(orders["mode"] == "mutant")
        if orders["mode"] == "baseline":
            config.option.continue_on_collection_errors = True
        yield

    def pytest_collectreport(self, report: Any) -> None:
        if report.failed:
            xeric_events.report("result", container=self.container, name=report.nodeid, status="failed")

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Wrapper:
        self.running = RunningTest(self.container, item.nodeid, self.position(item))
        outcome: Any = yield
        if outcome.excinfo:
            self.running.status = "failed"
        self.running.finish()
        self.running = None

    def pytest_runtest_logreport(self, report: Any) -> None:
        if not self.running:
            return
        # A test that is expected to fail has still run, and so has one whose subtest is skipped.
        is_skipped = report.skipped and not hasattr(report, "wasxfail") and not hasattr(report, "context")
        if report.failed:
            self.running.status = "failed"
        elif is_skipped and self.running.status == "passed":
            self.running.status = "skipped"

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Wrapper:
        """What a fixture of wider scope does is seen by later tests too, and each run of some tests does it again."""
        tracer, running = xeric_events.tracer, self.running
        if not tracer or not running or fixturedef.scope == "function":
            yield
            return
        own, started = tracer.sites, perf_counter()
        tracer.begin(None)
        yield
        tracer.begin(own)
        if fixturedef.scope == "session" and own is not None:
            running.started += perf_counter() - started
            xeric_events.append("set-up", f"{running.invocation}\t{perf_counter() - started}\n")


class Driven(Selector):
    """Hands the collected tests to the driver, and runs those that it chooses."""

    def __init__(self) -> None:
        super().__init__()
        self.items: list[pytest.Item] = []
        self.tests: list[tuple[str, str]] = []
        self.failure: BaseException | None = None
        self.has_failed = False

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_cmdline_main(self, config: Any) -> Wrapper:
        # The last three keep pytest-xdist from starting workers.
        vars(config.option).update(tbstyle="short", basetemp=orders["temporary"], numprocesses=0, dist="no", tx=[])
        yield

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        # A traceback takes longer to make than a file takes to import.
        vars(collector).update(repr_failure=lambda error: error.exconly())

    def pytest_collectreport(self, report: Any) -> None:
        if report.failed:
            # The driver takes this end for a failure, as it would pytest's own after the other files and a summary.
            os.write(2, f"{report.nodeid}: {report.longrepr}\n".encode(errors="replace"))
            os._exit(1)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool | None:
        if session.testsfailed or not xeric_events.take_over:
            return None
        self.items = session.items
        self.tests = [(item.nodeid, self.position(item)) for item in self.items]
        plugins = session.config.pluginmanager
        for name in filter(plugins.has_plugin, REPORTERS):
            plugins.unregister(name=name)
        # Assertions still ask it for a writer, so it stays, and only hears nothing.
        for hook in ("logstart", "logreport", "logfinish"):
            caller = getattr(session.config.hook, f"pytest_runtest_{hook}")
            with contextlib.suppress(AttributeError, ValueError):
                caller._remove_plugin(plugins.get_plugin("terminalreporter"))
        xeric_events.take_over(self)

    def prepare_for_many_runs(self) -> None:
        self.locations = [item.location for item in self.items]

    def run(self, numbers: list[int], begin: Callable[[int], None]) -> tuple[bool, BaseException | None]:
        items = [self.items[number] for number in numbers]
        for place, (item, following) in enumerate(zip(items, [*items[1:], None])):
            begin(place)
            # A traceback takes longer to make than most tests take to run.
            vars(item).update(repr_failure=lambda *_, **__: "", _repr_failure_py=lambda *_, **__: "")
            item.config.hook.pytest_runtest_protocol(item=item, nextitem=following)
            if self.has_failed:
                with contextlib.suppress(Exception):
                    item.session._setupstate.teardown_exact(None)
                break
        return not self.has_failed, self.failure

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.has_failed |= report.failed

    def pytest_exception_interact(self, call: Any) -> None:
        self.failure = self.failure or call.excinfo.value
