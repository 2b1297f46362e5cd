"""Reads a call off its frame: the function, the arguments, and how it ends."""

from __future__ import annotations

import dis
import inspect
from types import CodeType, FrameType
from typing import Any, Callable

from xeric_show import MOST_ITEMS, show


def is_public(code: CodeType) -> bool:
    is_special = code.co_name.startswith("__") and code.co_name.endswith("__") and code.co_name != "__hash__"
    is_named = code.co_name[0] not in "_<" or is_special
    is_function = bool(code.co_flags & inspect.CO_OPTIMIZED)
    return is_named and is_function and not code.co_flags & (inspect.CO_ASYNC_GENERATOR | inspect.CO_NESTED)


def defaults_of(frame: FrameType, owner: type | None) -> dict[str, object]:
    code = frame.f_code
    found: Any = inspect.getattr_static(owner, code.co_name, None) if owner else frame.f_globals.get(code.co_name)
    function = inspect.unwrap(getattr(found, "__func__", found))
    if getattr(function, "__code__", None) is not code:
        return {}
    names = code.co_varnames[: code.co_argcount]
    return {**dict(zip(reversed(names), reversed(function.__defaults__ or ()))), **(function.__kwdefaults__ or {})}


def describe_call(frame: FrameType) -> tuple[str, str]:
    """The function's name, and the arguments that do not have their defaults."""
    code = frame.f_code
    names, rest, keywords, values = inspect.getargvalues(frame)
    owner, skipped = None, 0
    if names[:1] in (["self"], ["cls"]) and code.co_argcount:
        owner, skipped = values["cls"] if names[0] == "cls" else type(values["self"]), 1
    defaults, arguments, is_in_order = defaults_of(frame, owner), [], True
    more = [show(value) for value in values[rest]] if rest else []
    for name in names[skipped : code.co_argcount]:
        if name in defaults and defaults[name] is values[name] and not more:
            is_in_order = False
        else:
            arguments.append(show(values[name]) if is_in_order else f"{name}={show(values[name])}")
    given = [name for name in names[code.co_argcount :] if name not in defaults or defaults[name] is not values[name]]
    named = {**{name: values[name] for name in given}, **(values[keywords] if keywords else {})}
    arguments += more + [f"{name}={show(value)}" for name, value in named.items()]
    parts = [owner.__name__] if owner else []
    return ".".join(parts if code.co_name == "__init__" else [*parts, code.co_name]), ", ".join(arguments)


def given_to(frame: FrameType) -> list[object]:
    """The values of its named parameters, of which a method's object is the first."""
    arguments = inspect.getargvalues(frame)
    return [arguments.locals[name] for name in arguments.args]


def is_yielding(frame: FrameType) -> bool:
    """Which instruction a frame stops at depends on the version of Python."""
    own, following = (dis.opname[code] for code in (frame.f_code.co_code + b"\0\0")[frame.f_lasti :: 2][:2])
    return own in ("YIELD_VALUE", "RESUME") or following == "YIELD_FROM"


def until_end(ended: Callable[[object, bool], None]) -> Callable[..., Any]:
    """A frame's trace function, which gives `ended` the result or the exception. A generator's result is a list."""
    error: object = None
    yielded: list[object] = []

    def stepped(frame: FrameType, event: str, value: Any) -> Callable[..., Any]:
        nonlocal error
        code = frame.f_code
        if event == "exception":
            error = value[1]
        if event != "return":
            return stepped
        is_closed = isinstance(error, GeneratorExit)
        if not is_closed and is_yielding(frame):
            yielded.extend([value] if len(yielded) <= MOST_ITEMS else [])
        elif not is_closed and not dis.opname[code.co_code[frame.f_lasti]].startswith("RETURN"):
            ended(error, True)
        elif code.co_flags & inspect.CO_GENERATOR:
            ended(yielded, False)
        else:
            ended(frame.f_locals.get("self") if code.co_name == "__init__" else value, False)
        return stepped

    return stepped
