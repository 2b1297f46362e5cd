"""Finds what to change in a running process so that it behaves as if one function of a file had been edited."""

from __future__ import annotations

import ast
import gc
import os
from importlib.util import decode_source
from types import CodeType, FunctionType
from typing import Iterator, List, Tuple

# Functions, each with the code that it is to get.
Swaps = List[Tuple[FunctionType, CodeType]]


def lines_in(path: str) -> list[str]:
    with open(path, "rb") as file:
        return decode_source(file.read()).split("\n")


def compile_lines(lines: list[str], path: str) -> CodeType:
    code: CodeType = compile("\n".join(lines), path, "exec", dont_inherit=True)
    return code


def family(code: CodeType) -> Iterator[CodeType]:
    """A code object and all that are defined in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from family(constant)


def first_line(node: ast.stmt) -> int:
    return min([node.lineno, *(decorator.lineno for decorator in getattr(node, "decorator_list", []))])


def live_functions(paths: list[str]) -> dict[str, list[FunctionType]]:
    """Decorated functions and methods are among them, since wrappers hold on to what they wrap."""
    found: dict[str, list[FunctionType]] = {path: [] for path in paths}
    real: dict[str, str] = {}
    for thing in gc.get_objects():
        if type(thing) is FunctionType:
            name = thing.__code__.co_filename
            if name not in real:
                real[name] = os.path.realpath(name)
            found.get(real[name], []).append(thing)
    return found


class Module:
    """A file as it was imported."""

    def __init__(self, path: str, lines: list[str], functions: list[FunctionType]) -> None:
        self.path = path
        self.functions = functions
        self.lines = lines
        self.tree = ast.parse("\n".join(self.lines))
        self.code = compile_lines(self.lines, path)
        # By a function's first line: whether it compiles to the same without the rest of the file.
        self.stands_alone: dict[int, bool] = {}

    def outermost_function(self, line: int) -> tuple[ast.FunctionDef | ast.AsyncFunctionDef, set[int]] | None:
        """With the lines that bear on how it compiles: the imports, and the headers of the classes around it."""
        imports = (node for node in self.tree.body if isinstance(node, (ast.Import, ast.ImportFrom)))
        kept = {line for node in imports for line in range(node.lineno, (node.end_lineno or 0) + 1)}
        nodes: list[ast.AST] = [self.tree]
        while nodes:
            node = nodes.pop()
            if isinstance(node, ast.stmt) and not node.lineno <= line <= (node.end_lineno or 0):
                continue
            if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
                return node, kept
            if isinstance(node, ast.ClassDef):
                kept.update(range(node.lineno, first_line(node.body[0])))
            nodes.extend(child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr))
        return None

    def swaps(self, line: int) -> Swaps | None:
        """For the edit at a line of the file as it is now on disk. None if only a new import will do."""
        found, edited = self.outermost_function(line), lines_in(self.path)
        if found is None:
            return None
        function, kept = found
        start, end = first_line(function), function.end_lineno or 0

        def find(module: CodeType) -> CodeType | None:
            return next(
                (code for code in family(module) if (code.co_name, code.co_firstlineno) == (function.name, start)), None
            )

        def alone(lines: list[str]) -> CodeType | None:
            before = [text if number in kept else "" for number, text in enumerate(self.lines[: start - 1], 1)]
            try:
                return find(compile_lines(before + lines[start - 1 : end + len(lines) - len(self.lines)], self.path))
            except SyntaxError:
                return None

        old = find(self.code)
        if start not in self.stands_alone:
            self.stands_alone[start] = alone(self.lines) == old
        new = (alone(edited) if self.stands_alone[start] else None) or find(compile_lines(edited, self.path))
        if old is None or new is None:
            return None
        olds, news = list(family(old)), list(family(new))
        if [code.co_name for code in olds] != [code.co_name for code in news]:
            olds, news = [old], [new]
        successors = dict(zip(olds, news))
        swaps = []
        for live in self.functions:
            if start <= live.__code__.co_firstlineno <= end:
                # Without a successor, something has compiled the function in its own way.
                successor = successors.get(live.__code__)
                if successor is None or successor.co_freevars != live.__code__.co_freevars:
                    return None
                swaps.append((live, successor))
        return swaps
