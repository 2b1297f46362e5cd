"""Compiles a file with a mark before each statement, and before each part of one that may not run.

Before Python 3.12, a tracer is called for every call of any function, which can double the time of a suite. A mark costs
one look-up, and only in this file. It is a constant of the code, so it adds no name to any namespace.
"""

from __future__ import annotations

import ast
import sys
import warnings
from types import CodeType, FrameType
from typing import Any, Callable, Dict

# Stands for the marks until the code is compiled. Their numbers begin past its end, or the compiler would look them up.
PLACEHOLDER = b"the marks of xeric"
FIRST_NUMBER = len(PLACEHOLDER)
# The fields whose code may not run when their node does.
CONDITIONAL = {
    ast.IfExp: ("body", "orelse"),
    ast.Lambda: ("body",),
    ast.Assert: ("msg",),
    ast.ExceptHandler: ("type",),
    ast.comprehension: ("ifs",),
    ast.DictComp: ("key", "value"),
    **dict.fromkeys((ast.ListComp, ast.SetComp, ast.GeneratorExp), ("elt",)),
}
# These may be kept as text.
ANNOTATIONS = ("annotation", "returns")


class Marks(Dict[int, None]):
    """The marks that have been passed since it was last cleared. Each tells `ran` of its lines when it is first passed."""

    # Code is hashed and compared by its constants.
    __hash__: Any = object.__hash__
    __eq__ = object.__eq__

    def __init__(self, ran: Callable[[int, FrameType], None]) -> None:
        super().__init__()
        self.ran = ran
        self.lines: list[set[int]] = []

    def __missing__(self, number: int) -> None:
        self[number] = None
        frame = sys._getframe(1)
        for line in self.lines[number - FIRST_NUMBER]:
            self.ran(line, frame)

    def compile(self, source: bytes, path: str) -> CodeType:
        with warnings.catch_warnings():
            # Such as one of a bad escape in a string, which a project with its bytecode in place does not get.
            warnings.simplefilter("ignore")
            tree = ast.parse(source, path)
            self.visit(tree, set())
            return self.fill_in(compile(tree, path, "exec", dont_inherit=True))

    def fill_in(self, code: CodeType) -> CodeType:
        def final(constant: object) -> object:
            if isinstance(constant, CodeType):
                return self.fill_in(constant)
            return self if type(constant) is bytes and constant == PLACEHOLDER else constant

        return code.replace(co_consts=tuple(map(final, code.co_consts)))

    def mark_for(self, node: ast.stmt | ast.expr) -> ast.expr:
        """An expression that is None, and says that the node runs."""
        number, place = FIRST_NUMBER + len(self.lines), place_of(node)
        self.lines.append(set())
        self.visit(node, self.lines[-1])
        index: Any = ast.Constant(number, **place)
        if sys.version_info < (3, 9):
            index = ast.Index(index)
        return ast.Subscript(ast.Constant(PLACEHOLDER, **place), index, ast.Load(), **place)

    def marked(self, value: ast.expr) -> ast.expr:
        return ast.BoolOp(ast.Or(), [self.mark_for(value), value], **place_of(value))

    def marked_block(self, block: list[ast.stmt]) -> list[ast.stmt]:
        marked: list[ast.stmt] = []
        for statement in block:
            if not must_be_first(statement):
                marked.append(ast.Expr(self.mark_for(statement), **place_of(statement)))
            marked.append(statement)
        return marked

    def visit(self, node: ast.AST, lines: set[int]) -> None:
        """Marks what is in a node, and adds to `lines` those that run whenever it does."""
        if isinstance(node, (ast.stmt, ast.expr)):
            lines.add(node.lineno)
        if isinstance(node, (ast.Name, ast.Constant, ast.JoinedStr)):
            return
        if isinstance(node, ast.BoolOp) and node.lineno != node.end_lineno:
            self.visit(node.values[0], lines)
            node.values[1:] = map(self.marked, node.values[1:])
            return
        conditional = CONDITIONAL.get(type(node), ())
        for field in node._fields:
            value = getattr(node, field, None)
            if not value or field in ANNOTATIONS:
                continue
            if field in conditional:
                setattr(node, field, list(map(self.marked, value)) if isinstance(value, list) else self.marked(value))
            elif isinstance(value, list) and isinstance(value[0], ast.stmt):
                setattr(node, field, self.marked_block(value))
            else:
                for child in value if isinstance(value, list) else [value]:
                    if isinstance(child, ast.AST) and child._fields + child._attributes:
                        self.visit(child, lines)


def place_of(node: ast.stmt | ast.expr) -> dict[str, Any]:
    return {name: getattr(node, name) for name in ("lineno", "col_offset", "end_lineno", "end_col_offset")}


def must_be_first(statement: ast.stmt) -> bool:
    """A docstring, or an import from the future."""
    if isinstance(statement, ast.Expr):
        return isinstance(statement.value, ast.Constant)
    return isinstance(statement, ast.ImportFrom) and statement.module == "__future__"
