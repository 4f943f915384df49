"""What `--version` says."""

import argparse
from typing import Any


def describe() -> str:
    """The version, and which fleet kernels are in use."""
    # Late, since these would slow the start of every command.
    from importlib.metadata import version

    from ships.fleet import kernels

    in_use = "pure Python" if kernels.PATH == "python" else f"C extension, {kernels.PATH}"
    return f"broadside {version('broadside')} (kernels: {in_use})"


def add_version_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--version", action=_Show, nargs=0, help="show the version and exit")


class _Show(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(describe())
        parser.exit()
