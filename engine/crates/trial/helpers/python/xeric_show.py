"""Writes a value as short text. Of the project's own objects it shows only public attributes."""

from __future__ import annotations

import enum
import re
from itertools import islice
from typing import Any, Iterable

DEEPEST = 4
MOST_ITEMS = 40
MOST_PARTS = 300
LONGEST = 2000
ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class Allowance:
    """How many more parts of values may be read. Unlike a time, a count stops two runs at the same place."""

    def __init__(self, parts: int) -> None:
        self.parts = parts

    def take(self) -> bool:
        self.parts -= 1
        return self.parts >= 0


def joined(parts: Iterable[str], count: int) -> str:
    return ", ".join([*islice(parts, MOST_ITEMS), *["…"] * (count > MOST_ITEMS)])


def public_attributes(value: object) -> dict[str, Any]:
    if isinstance(value, (type, enum.Enum, BaseException)) or callable(value):
        return {}
    names = [*getattr(value, "__dict__", ()), *getattr(type(value), "__slots__", ())]
    return {name: getattr(value, name) for name in names if not name.startswith("_") and hasattr(value, name)}


def show_nested(value: Any, depth: int, allowance: Allowance) -> str:
    def inner(item: object) -> str:
        return show_nested(item, depth + 1, allowance)

    kind = type(value)
    if not allowance.take():
        return "…"
    if kind in (str, bytes):
        return repr(value[:LONGEST])
    if value is None or isinstance(value, (int, float)):
        return repr(value)
    if depth > DEEPEST:
        return "…"
    if kind is dict:
        return "{" + joined((f"{inner(key)}: {inner(item)}" for key, item in value.items()), len(value)) + "}"
    if kind is list:
        return "[" + joined(map(inner, value), len(value)) + "]"
    if kind is tuple:
        return "(" + joined(map(inner, value), len(value)) + (",)" if len(value) == 1 else ")")
    if kind in (set, frozenset) and value:
        # The order of a set differs from process to process.
        return "{" + (joined(sorted(map(inner, value)), len(value)) if len(value) < LONGEST else "…") + "}"
    attributes = {} if isinstance(value, (dict, list, tuple, set, str)) else public_attributes(value)
    if attributes:
        fields = (f"{name}={inner(item)}" for name, item in attributes.items())
        return f"{kind.__name__}({joined(fields, len(attributes))})"
    return ADDRESS.sub("", repr(value))[:LONGEST]


# How many parts this process has shown.
shown = 0


def show(value: object) -> str:
    global shown
    allowance = Allowance(MOST_PARTS)
    try:
        text = show_nested(value, 0, allowance)[:LONGEST]
    except Exception:  # The project's own `__repr__` may raise anything.
        text = f"<{type(value).__name__}>"
    shown += MOST_PARTS - allowance.parts
    return text.encode(errors="replace").decode()
