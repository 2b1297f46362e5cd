"""Compiles a file with a mark before each statement, and before each part of one that may not run."""

from __future__ import annotations

import ast
import sys
import warnings
from itertools import takewhile
from types import CodeType
from typing import Any

# The fields whose code may not run when their node does.
CONDITIONAL: dict[type, tuple[str, ...]] = {
    ast.IfExp: ("body", "orelse"),
    ast.Lambda: ("body",),
    ast.Assert: ("msg",),
    ast.ExceptHandler: ("type",),
    ast.comprehension: ("ifs",),
    ast.DictComp: ("key", "value"),
    **dict.fromkeys((ast.ListComp, ast.SetComp, ast.GeneratorExp), ("elt",)),
}
HAS_DOCSTRING = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)
# These may be kept as text.
ANNOTATIONS = ("annotation", "returns")


class Marker:
    """Mark N is `placeholder[len(placeholder) + N]`: past its end, or the compiler would look it up."""

    def __init__(self, placeholder: bytes) -> None:
        self.placeholder = placeholder
        # Those that each mark stands for.
        self.lines: list[set[int]] = []

    def compile(self, source: bytes, path: str) -> CodeType:
        with warnings.catch_warnings():
            # Such as one of a bad escape in a string, which a project with its bytecode in place does not get.
            warnings.simplefilter("ignore")
            tree = ast.parse(source, path)
            first_lines: set[int] = set()
            self.visit(tree, first_lines)
            if first_lines:
                # One more mark, for the statements that can have none before them.
                count = len(list(takewhile(must_be_first, tree.body)))
                place = place_of(tree.body[count - 1])
                tree.body.insert(count, ast.Expr(self.mark_for(ast.Pass(**place)), **place))
                self.lines[-1] |= first_lines
            return compile(tree, path, "exec", dont_inherit=True)

    def mark_for(self, node: ast.stmt | ast.expr) -> ast.expr:
        """An expression that is None, and says that the node runs."""
        number, place = len(self.placeholder) + len(self.lines), place_of(node)
        self.lines.append(set())
        self.visit(node, self.lines[-1])
        index: Any = ast.Constant(number, **place)
        if sys.version_info < (3, 9):
            index = ast.Index(index)
        return ast.Subscript(ast.Constant(self.placeholder, **place), index, ast.Load(), **place)

    def marked(self, value: ast.expr) -> ast.expr:
        return ast.BoolOp(ast.Or(), [self.mark_for(value), value], **place_of(value))

    def marked_block(self, block: list[ast.stmt], lines: set[int] | None) -> list[ast.stmt]:
        """What must stay first in it goes into `lines`: a docstring has its effect when its function is defined."""
        marked: list[ast.stmt] = []
        if lines is not None:
            marked += takewhile(must_be_first, block)
            lines.update(statement.lineno for statement in marked)
        for statement in block[len(marked) :]:
            marked += [ast.Expr(self.mark_for(statement), **place_of(statement)), statement]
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
                setattr(node, field, self.marked_block(value, lines if isinstance(node, HAS_DOCSTRING) else None))
            else:
                for child in value if isinstance(value, list) else [value]:
                    if isinstance(child, ast.AST) and child._fields + child._attributes:
                        self.visit(child, lines)


def place_of(node: ast.stmt | ast.expr) -> dict[str, Any]:
    return {name: getattr(node, name) for name in ("lineno", "col_offset", "end_lineno", "end_col_offset")}


def must_be_first(statement: ast.stmt) -> bool:
    """A docstring, or an import from the future."""
    if isinstance(statement, ast.Expr):
        return isinstance(statement.value, ast.Constant) and isinstance(statement.value.value, str)
    return isinstance(statement, ast.ImportFrom) and statement.module == "__future__"
