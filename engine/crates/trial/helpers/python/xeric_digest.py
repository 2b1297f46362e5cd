"""A digest of all that a value holds, private parts included. It compares two runs, and shows nothing."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from functools import lru_cache
from hashlib import blake2b
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any, Iterator

from xeric_show import ADDRESS, Allowance

MOST_PARTS = 5000
PLAIN = (str, bytes, int, float, bool, type(None))
NAMED = (type, ModuleType, FunctionType, MethodType, BuiltinFunctionType)


@lru_cache(maxsize=None)
def slots_of(kind: type) -> list[tuple[str, Any]]:
    members = (member for own in kind.__mro__ if "__slots__" in vars(own) for member in vars(own).items())
    return [(name, member) for name, member in members if isinstance(member, MemberDescriptorType)]


@lru_cache(maxsize=None)
def native_class_of(kind: type) -> Any:
    """The class whose `repr` is written in C, and so tells of what is in no attribute. None for a container."""
    native = next(own for own in kind.__mro__ if type(vars(own).get("__repr__")) is type(object.__repr__))
    return (
        None
        if native is object or issubclass(native, (dict, set, frozenset, list, tuple, deque, BaseException))
        else native
    )


def attributes_of(value: Any) -> list[Any]:
    """Names and values in turn. No code of the project runs."""
    found: dict[str, Any] = {}
    kind: Any = type(value)
    for name, member in slots_of(kind):
        with suppress(AttributeError):
            found[name] = member.__get__(value)
    with suppress(AttributeError):
        found.update(object.__getattribute__(value, "__dict__"))
    return [part for name in sorted(found) for part in (name, found[name])]


def items_of(value: Any, allowance: Allowance) -> list[Any]:
    kind = type(value)
    if issubclass(kind, dict):
        return [part for item in dict.items(value) for part in item]
    if issubclass(kind, (set, frozenset)):
        # The order of a set differs from process to process.
        return sorted(str(digest(item, allowance)) for item in value)
    if issubclass(kind, BaseException):
        return [value.args, value.__cause__]
    base: Any = next((own for own in (list, tuple, deque) if issubclass(kind, own)), None)
    return list(base.__iter__(value)) if base else []


def parts_of(whole: object, allowance: Allowance) -> Iterator[str]:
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
            kind: Any = type(value)
            inner, native = items_of(value, allowance) + attributes_of(value), native_class_of(kind)
            yield f"{type(value).__name__} {len(inner)} {ADDRESS.sub('', native.__repr__(value)) if native else ''}"
            waiting += inner


def digest(value: object, allowance: Allowance) -> str | None:
    """None if it is too large, or cannot be read."""
    state = blake2b(digest_size=8)
    try:
        for count, part in enumerate(parts_of(value, allowance)):
            if count > MOST_PARTS or not allowance.take():
                return None
            state.update(part.encode(errors="replace") + b"\0")
    except Exception:  # A set's own `__iter__` may raise anything.
        return None
    return state.hexdigest()


def is_opaque(value: object) -> bool:
    """Whether what matters about it is still to happen, so that its digest tells nothing."""
    return callable(value) or any(hasattr(type(value), name) for name in ("__next__", "__await__", "__anext__"))
