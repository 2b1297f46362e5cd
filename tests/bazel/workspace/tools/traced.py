"""Gives the coverage of a Python test that imports it first, in place of the coverage.py that Bazel downloads."""

import atexit
import os
import sys
import trace
from collections.abc import Iterator
from pathlib import Path
from types import CodeType


def lines_of(code: CodeType) -> Iterator[int]:
    yield from (line for _, _, line in code.co_lines() if line)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from lines_of(inner)


def write_report(tracer: trace.Trace) -> None:
    sys.settrace(None)
    ran = {(Path(file).resolve(), line) for file, line in tracer.results().counts}
    records = []
    for file in map(Path, Path(os.environ["COVERAGE_MANIFEST"]).read_text().splitlines()):
        if file.suffix == ".py":
            lines = sorted(set(lines_of(compile(file.read_text(), file, "exec"))))
            counts = "".join(f"DA:{line},{int((file.resolve(), line) in ran)}\n" for line in lines)
            records.append(f"SF:{file}\n{counts}end_of_record\n")
    Path(os.environ["COVERAGE_DIR"], "python.dat").write_text("".join(records))


def start() -> None:
    tracer = trace.Trace(trace=False)
    atexit.register(write_report, tracer)
    sys.settrace(tracer.globaltrace)


if "COVERAGE_DIR" in os.environ:
    start()
