"""A digest of all that a value holds, private parts included. It tells whether two runs had the same value, and shows nothing."""

from __future__ import annotations

from collections import deque
from hashlib import blake2b
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any, Iterator

from xeric_show import ADDRESS

MOST_PARTS = 5000
PLAIN = (str, bytes, int, float, bool, type(None))
NAMED = (type, ModuleType, FunctionType, MethodType, BuiltinFunctionType)


def attributes_of(value: object) -> list[Any]:
    """Names and values in turn. No code of the project runs."""
    found: dict[str, Any] = {}
    for kind in type(value).__mro__:
        for name, member in vars(kind).items():
            if type(member).__name__ == "member_descriptor" and "__slots__" in vars(kind):
                try:
                    found[name] = member.__get__(value)
                except AttributeError:
                    continue
    try:
        found.update(object.__getattribute__(value, "__dict__"))
    except AttributeError:
        pass
    return [part for name in sorted(found) for part in (name, found[name])]


def items_of(value: Any) -> list[Any]:
    kind = type(value)
    if issubclass(kind, dict):
        return [part for item in dict.items(value) for part in item]
    if issubclass(kind, (set, frozenset)):
        # The order of a set differs from process to process.
        return sorted(str(digest(item)) for item in value)
    if issubclass(kind, BaseException):
        return [value.args, value.__cause__]
    base: Any = next((own for own in (list, tuple, deque) if issubclass(kind, own)), None)
    return list(base.__iter__(value)) if base else []


def own_text(value: Any) -> str:
    """What a class that is written in C says of it, such as a date or the text of a subclass of `str`."""
    native: Any = next(kind for kind in type(value).__mro__ if type(vars(kind).get("__repr__")) is type(object.__repr__))
    is_container = issubclass(native, (dict, set, frozenset, list, tuple, deque, BaseException))
    return "" if is_container else ADDRESS.sub("", native.__repr__(value))


def parts_of(whole: object) -> Iterator[str]:
    # The objects are kept, so that no other gets the same id.
    seen: dict[int, tuple[int, object]] = {}
    waiting = [whole]
    while waiting:
        value = waiting.pop()
        if type(value) in PLAIN:
            yield repr(value)
        elif issubclass(type(value), NAMED):
            yield getattr(value, "__name__", "")
        elif id(value) in seen:
            yield f"again {seen[id(value)][0]}"
        else:
            seen[id(value)] = len(seen), value
            inner = items_of(value) + attributes_of(value)
            yield f"{type(value).__name__} {len(inner)} {own_text(value)}"
            waiting += inner


def digest(value: object) -> str | None:
    """None if it is too large, or cannot be read."""
    state = blake2b(digest_size=8)
    try:
        for count, part in enumerate(parts_of(value)):
            if count > MOST_PARTS:
                return None
            state.update(part.encode(errors="replace") + b"\0")
    except Exception:  # A set's own `__iter__` may raise anything.
        return None
    return state.hexdigest()


def is_opaque(value: object) -> bool:
    """Whether what matters about it is still to happen, so that its digest tells nothing."""
    return callable(value) or any(hasattr(type(value), name) for name in ("__next__", "__await__", "__anext__"))
