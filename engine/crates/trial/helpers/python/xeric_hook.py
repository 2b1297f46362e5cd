"""xeric's hook for Python: waits for a test runner to be imported, and then attaches to it.

It also switches off what is not a test and would get in the way: coverage.py, whose tracer would displace ours and
whose thresholds would fail a run. And it passes itself on through tox, which hides most variables from its commands.
"""

from __future__ import annotations

import importlib.machinery
import importlib.util
import os
import sys
from types import ModuleType
from typing import Any, Callable

import xeric_events

HERE = os.path.dirname(os.path.abspath(__file__))


def attach_to_pytest(config: Any) -> None:
    config.default_plugins = (*config.default_plugins, "xeric_pytest")


def trace_what_pytest_rewrites(rewrite: Any) -> None:
    """It compiles its plugins and their packages itself."""
    execute = rewrite.AssertionRewritingHook.exec_module

    def trace_and_execute(self: Any, module: Any) -> None:
        if xeric_events.tracer:
            xeric_events.tracer.trace_if_watched(module.__spec__.origin)
        execute(self, module)

    rewrite.AssertionRewritingHook.exec_module = trace_and_execute


def from_xeric_unittest(name: str) -> Callable[[ModuleType], None]:
    return lambda module: getattr(importlib.import_module("xeric_unittest"), name)(module)


def switch_off_coverage(cmdline: Any) -> None:
    """`coverage run` runs its program unmeasured, and coverage.py's other commands do nothing."""
    if xeric_events.is_in_test() or "-packages" not in cmdline.__file__:
        return
    command_line = cmdline.CoverageScript.command_line
    for name in ("start", "stop", "save"):
        setattr(cmdline.Coverage, name, lambda _: None)
    cmdline.CoverageScript.command_line = lambda self, argv: command_line(self, argv) if argv[:1] == ["run"] else 0


def pass_hook_through_tox(_: ModuleType) -> None:
    if xeric_events.is_in_test():
        return
    popen: Any = importlib.import_module("subprocess").Popen
    initialise = popen.__init__
    ours = {name: value for name, value in os.environ.items() if name.startswith(("_XERIC_", "PYTHONPYCACHE"))}
    path = os.environ.get("PYTHONPATH", HERE)

    def with_hook(self: Any, *arguments: Any, env: dict[str, str] | None = None, **options: Any) -> None:
        if env is not None:
            env = {**env, **ours, "PYTHONPATH": os.pathsep.join(filter(None, [path, env.get("PYTHONPATH")]))}
        initialise(self, *arguments, env=env, **options)

    popen.__init__ = with_hook


PATCHES: dict[str, Callable[[Any], None]] = {
    "_pytest.config": attach_to_pytest,
    "_pytest.assertion.rewrite": trace_what_pytest_rewrites,
    "unittest.suite": from_xeric_unittest("attach_to_suite"),
    "unittest.main": from_xeric_unittest("attach_to_program"),
    "django.test.runner": from_xeric_unittest("attach_to_django_runner"),
    "django.core.management.commands.test": from_xeric_unittest("attach_to_django_command"),
    "coverage.cmdline": switch_off_coverage,
    "tox": pass_hook_through_tox,
}


class Patcher:
    """Patches each of those modules as soon as it has been imported."""

    def find_spec(self, name: str, path: Any = None, _: object = None) -> importlib.machinery.ModuleSpec | None:
        spec = importlib.machinery.PathFinder.find_spec(name, path) if name in PATCHES else None
        if spec is None or not isinstance(spec.loader, importlib.machinery.SourceFileLoader):
            return None
        loader: Any = spec.loader
        execute = loader.exec_module

        def execute_and_patch(module: ModuleType) -> None:
            execute(module)
            PATCHES[name](module)

        loader.exec_module = execute_and_patch
        return spec


def attach() -> None:
    sys.meta_path.insert(0, Patcher())
    for name in PATCHES.keys() & sys.modules.keys():
        PATCHES[name](sys.modules[name])


def run_hidden_sitecustomize() -> None:
    """Runs the module of that name that ours hides, if there is one."""
    others = [entry for entry in sys.path if not os.path.exists(os.path.join(entry, "xeric_hook.py"))]
    spec = importlib.machinery.PathFinder.find_spec("sitecustomize", others)
    if spec and spec.loader:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))


def borrow_bytecode(own: str) -> None:
    """xeric keeps bytecode in a folder of its own, where all that is installed would be compiled again.

    So what is missing there is copied from beside its source. Python still checks it against that source.
    """
    loader: Any = importlib.machinery.SourceFileLoader
    get_data = loader.get_data

    def get_or_borrow(self: Any, path: str) -> Any:
        try:
            return get_data(self, path)
        except FileNotFoundError:
            if not str(path).startswith(own + os.sep):
                raise
        data = get_data(self, os.path.join(os.path.dirname(self.path), "__pycache__", os.path.basename(path)))
        self.set_data(path, data)
        return data

    loader.get_data = get_or_borrow


def start() -> None:
    if sys.pycache_prefix:
        borrow_bytecode(sys.pycache_prefix)
    if xeric_events.read_orders():
        attach()
        if os.path.exists(xeric_events.FOLDER + "watched.json"):
            xeric_events.tracer = importlib.import_module("xeric_tracer").start()
    run_hidden_sitecustomize()
