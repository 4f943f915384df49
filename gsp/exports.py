"""Public names that load on first use, so that a game's rules do not drag in a web server."""

import sys
from collections.abc import Callable
from importlib import import_module


def lazy_exports(package: str, *modules: str) -> Callable[[str], object]:
    """A `__getattr__` that finds the names of `package.__all__` in `modules`, in order."""

    def find(name: str) -> object:
        if name in sys.modules[package].__all__:
            for module in modules:
                if name in (names := vars(import_module(f"{package}.{module}"))):
                    return names[name]
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
