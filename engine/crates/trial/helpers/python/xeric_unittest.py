"""xeric's hook for unittest and the runners built on it, such as Django's; and their side of the driver.

It attaches where the outermost suite begins to run. By then the runner has found its tests, and Django has made its
test databases.
"""

from __future__ import annotations

import sys
from typing import Any, Callable, Iterator

import xeric_events
from xeric_events import RunningTest, orders

runner_name = "unittest"


def attach_to_program(main: Any) -> None:
    parse = main.TestProgram.parseArgs
    main.TestProgram.parseArgs = lambda self, argv: parse(self, with_arguments(argv))


def attach_to_django_command(module: Any) -> None:
    run = module.Command.run_from_argv
    module.Command.run_from_argv = lambda self, argv: run(self, with_arguments(argv))


def with_arguments(argv: list[str]) -> list[str]:
    return argv if xeric_events.is_in_test() else [*argv, *orders["arguments"]]


def attach_to_django_runner(module: Any) -> None:
    initialise = module.DiscoverRunner.__init__

    def in_one_process(self: Any, *arguments: Any, **options: Any) -> None:
        global runner_name
        initialise(self, *arguments, **options)
        if not xeric_events.is_in_test():
            runner_name = "django"
            # xeric has workers of its own. And nobody is there to confirm that an old test database may go.
            self.parallel, self.interactive = 0, False

    module.DiscoverRunner.__init__ = in_one_process


def django_obstacle() -> str | None:
    for connection in sys.modules["django.db"].connections.all():
        is_used = connection.connection is not None
        if is_used and not (connection.vendor == "sqlite" and connection.is_in_memory_db()):
            return f"Django's test database is in {connection.vendor} and not in memory, so forks would share it"
    return None


def is_suite(test: Any) -> bool:
    return hasattr(test, "_tests")


def tests_in(suite: Any) -> Iterator[Any]:
    for test in suite._tests:
        yield from tests_in(test) if is_suite(test) else [test]


def remove_set_aside(suite: Any) -> None:
    """A name may be that of a class or a module whose set-up fails."""
    starts = tuple(test["name"] + "." for test in xeric_events.set_aside(""))
    for inner in filter(is_suite, suite._tests):
        remove_set_aside(inner)

    def is_wanted(test: Any) -> bool:
        file = getattr(sys.modules.get(type(test).__module__), "__file__", "")
        # unittest has a test of its own for a module that does not import.
        is_left_out = xeric_events.is_left_out(file or ".") and type(test).__module__ != "unittest.loader"
        return not is_left_out and not (test.id() + ".").startswith(starts)

    suite._tests = [test for test in suite._tests if is_suite(test) or is_wanted(test)]


def attach_to_suite(module: Any) -> None:
    run = module.TestSuite.run

    def run_outermost(suite: Any, result: Any, *arguments: Any, **options: Any) -> Any:
        if xeric_events.is_in_test():
            return run(suite, result, *arguments, **options)
        xeric_events.is_runner_active = True
        remove_set_aside(suite)
        if xeric_events.take_over:
            xeric_events.take_over(Driven(suite))
        xeric_events.report_runner(runner_name, django_obstacle() if runner_name == "django" else None)
        result.failfast = orders["mode"] == "mutant"
        Recorder(suite).listen_to(result)
        try:
            return run(suite, result, *arguments, **options)
        finally:
            xeric_events.is_runner_active = False

    module.TestSuite.run = run_outermost


class Recorder:
    """Reports each test of a run of the project's own command."""

    def __init__(self, suite: Any) -> None:
        tests = list(tests_in(suite))
        self.positions = dict(zip(map(id, tests), xeric_events.positions(test.id() for test in tests)))
        self.running: RunningTest | None = None
        # What has run between the tests of the module at hand, such as `setUpClass`, and what has since the last test.
        self.module = ""
        self.set_up: set[int] = set()
        self.since_last_test: set[int] = set()
        if xeric_events.tracer:
            xeric_events.tracer.take_ownership()
            xeric_events.tracer.begin(self.since_last_test)

    def listen_to(self, result: Any) -> None:
        def listen(method: str, listener: Callable[..., None]) -> None:
            original = getattr(result, method, None)

            def both(*arguments: Any, **options: Any) -> Any:
                listener(*arguments)
                return original(*arguments, **options) if original else None

            setattr(result, method, both)

        listen("startTest", self.start)
        listen("stopTest", self.stop)
        listen("addSkip", self.skip)
        listen("addSubTest", lambda test, _, error: self.fail(test) if error else None)
        for method in ("addError", "addFailure", "addUnexpectedSuccess"):
            listen(method, self.fail)

    def start(self, test: Any) -> None:
        if type(test).__module__ != self.module:
            self.module, self.set_up = type(test).__module__, set()
        self.set_up |= self.since_last_test
        self.running = RunningTest("", test.id(), self.positions.get(id(test)), set(self.set_up))

    def stop(self, _: Any) -> None:
        if self.running:
            self.running.finish()
        self.running, self.since_last_test = None, set()
        if xeric_events.tracer:
            xeric_events.tracer.begin(self.since_last_test)

    def skip(self, test: Any, *_: Any) -> None:
        if self.running and self.running.status == "passed" and test.id() == self.running.test["name"]:
            self.running.status = "skipped"

    def fail(self, test: Any, *_: Any) -> None:
        if self.running:
            self.running.status = "failed"
        else:
            # Such as `setUpClass (shop.tests.CartTest)`.
            xeric_events.report("result", name=test.id().rpartition("(")[2].rstrip(")"), status="failed")


class Driven:
    """Hands the tests of a suite to the driver, and runs those that it chooses."""

    def __init__(self, suite: Any) -> None:
        self.cases = list(tests_in(suite))
        names = [case.id() for case in self.cases]
        self.tests = list(zip(names, xeric_events.positions(names)))

    def prepare_for_many_runs(self) -> None:
        """There is nothing to do."""

    def run(self, numbers: list[int], begin: Callable[[int], None]) -> tuple[bool, BaseException | None]:
        unittest = sys.modules["unittest"]
        cases = [self.cases[number] for number in numbers]
        places = {id(case): place for place, case in enumerate(cases)}
        result: Any = unittest.TestResult()
        result.failfast = True
        failures: list[BaseException] = []
        # A traceback takes longer to make than most tests take to run.
        result._exc_info_to_string = lambda error, _: failures.append(error[1])
        result.startTest = lambda test: begin(places.get(id(test), -1))
        result.stopTest = lambda _: begin(-1) if result.wasSuccessful() else None
        unittest.TestSuite(cases).run(result)
        return result.wasSuccessful(), next(iter(failures), None)
