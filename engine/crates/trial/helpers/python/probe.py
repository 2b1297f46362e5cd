"""Tells xeric about this interpreter, as one line of JSON. The arguments are top-level module names."""

import importlib.util
import json
import os
import sys
import sysconfig


def is_installed(name: str) -> bool:
    """Whether the name is importable, and is not a standard module."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return False
    if spec is None or not spec.has_location or spec.origin is None:
        return False
    is_standard = spec.origin.startswith(sysconfig.get_path("stdlib")) and "-packages" not in spec.origin
    return not is_standard


def main() -> None:
    # The current folder is on the path only because of `-c`.
    sys.path[:] = [entry for entry in sys.path if entry]
    answer = {
        "executable": sys.executable,
        "has_pytest": is_installed("pytest"),
        "has_pytest_django": is_installed("pytest_django"),
        "search_path": [os.path.realpath(entry) for entry in sys.path],
        "installed": [name for name in sys.argv[1:] if is_installed(name)],
    }
    print("\n" + json.dumps(answer))


main()
