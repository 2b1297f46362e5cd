"""Makes the code of a mutant crash when it runs. Tests that still pass do not run it.

This is the oracle's own way to check `not_covered`, and shares nothing with xeric's.
"""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any, NamedTuple

Mutant = dict[str, Any]


class Crash(NamedTuple):
    """What goes before and after a statement, and an expression; and what the file then needs at its end."""

    statement: tuple[str, str]
    expression: tuple[str, str]
    helper: str = ""


PYTHON_EXIT = '__import__("os")._exit(70)'
NODE_THROW = 'JSON.parse("crash")'
JAVA_THROW = 'Integer.parseInt("crash")'
RUST_PANIC = '{ if true { panic!("crash") } '
JSDOC_CAST = re.compile(rb"/\*\* @type (?:(?!\*/).)*\*/\s*$")

NODE = Crash((f"{{ {NODE_THROW}; ", " }"), (f"({NODE_THROW}, ", ")"))
C = Crash(("{ __builtin_trap(); ", " }"), ("(__builtin_trap(), ", ")"))
CRASHES = {
    ".py": Crash((PYTHON_EXIT + "{break}", ""), (f"({PYTHON_EXIT} or (", "))")),
    ".go": Crash(
        ('{ if true { panic("crash") }; ', " }"),
        ("crash{file}(", ")"),
        '\nfunc crash{file}[T any](T) T { panic("crash") }\n',
    ),
    ".rs": Crash((RUST_PANIC, " }"), ("(" + RUST_PANIC, " })")),
    ".java": Crash((f"{{ {JAVA_THROW}; ", " }"), (f"({JAVA_THROW} > 0 ? null : (", "))")),
    **dict.fromkeys([".js", ".cjs", ".mjs", ".jsx", ".ts", ".cts", ".mts", ".tsx"], NODE),
    **dict.fromkeys([".c", ".h", ".cc", ".cpp", ".hpp"], C),
}


def can_crash(mutant: Mutant) -> bool:
    return PurePath(mutant["path"]).suffix in CRASHES


def with_crashes(source: bytes, mutants: list[Mutant]) -> bytes:
    """One file, in which the code of each of these mutants crashes."""
    path = mutants[0]["path"]
    crash, file = CRASHES[PurePath(path).suffix], path.encode().hex()
    insertions: list[tuple[int, int, int, str]] = []
    for mutant in mutants:
        start, end = mutant["start_byte"], mutant["end_byte"]
        before, after = crash.statement if mutant["change"] == "removed" else crash.expression
        head = source[source.rfind(b"\n", 0, start) + 1 : start]
        # A cast such as `/** @type {A} */ (a)` must stay whole, for tests that also check types.
        if cast := JSDOC_CAST.search(head):
            start -= len(cast[0])
        before = before.replace("{break}", "; " if head.strip() else "\n" + head.decode())
        # At one place, what ends comes before what starts, and the inner code lies inside the outer.
        insertions += [(start, 1, -end, before), (end, 0, -start, after)]
    for place, _, _, text in sorted(insertions, reverse=True):
        source = source[:place] + text.replace("{file}", file).encode() + source[place:]
    return source + crash.helper.replace("{file}", file).encode()
