"""Command lines as gflags reads them, so that scripts for the C++ daemons keep working."""

import argparse
import math
import sys
from collections.abc import Iterable
from typing import Any, NoReturn

from gsp.urls import redact

_TRUE = ("true", "t", "yes", "y", "1")
_FALSE = ("false", "f", "no", "n", "0")


class FlagParser(argparse.ArgumentParser):
    """Takes `--name=value`, `--name value`, `-name` and switches. The last of a flag counts."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._switches: set[str] = set()
        self._given: list[str] = []
        super().__init__(*args, **{**kwargs, "allow_abbrev": False})

    def add_switch(self, name: str, default: bool, help: str) -> None:  # noqa: A002
        """Add `--name`, `--noname` and `--name=true|false`."""
        name = name.lstrip("-")
        self._switches.add(name)
        self.add_argument(
            f"--{name}",
            type=_truth,
            nargs="?",
            default=default,
            metavar="true|false",
            help=f"{help} (default: {'on' if default else 'off'}; --no{name} turns it off)",
        )

    def parse_known_args(
        self, args: Iterable[str] | None = None, namespace: Any = None
    ) -> tuple[Any, list[str]]:
        self._given = list(sys.argv[1:] if args is None else args)
        return super().parse_known_args(self._normalized(self._given), namespace)

    def error(self, message: str) -> NoReturn:
        for word in self._given:
            value = word.partition("=")[2] if word.startswith("-") else word
            for shown in (value, repr(value)[1:-1]):
                message = message.replace(shown, redact(shown))
        super().error(message)

    def _normalized(self, words: list[str]) -> list[str]:
        """`words` with every known flag written as `--name=value`."""
        normalized: list[str] = []
        remaining = iter(words)
        for word in remaining:
            if word == "--":
                return [*normalized, word, *remaining]
            flag = self._spelled_out(word) if word.startswith("-") else word
            action = self._option_string_actions.get(flag)
            # The next word is the value even if it starts with a dash.
            if action and action.nargs is None and (value := next(remaining, None)) is not None:
                flag = f"{flag}={value}"
            normalized.append(flag)
        return normalized

    def _spelled_out(self, word: str) -> str:
        written, equals, value = word.removeprefix("-").removeprefix("-").partition("=")
        for name in (written, written.replace("-", "_")):
            if name in self._switches and not equals:
                return f"--{name}=true"
            if name.startswith("no") and name[2:] in self._switches and not equals:
                return f"--{name[2:]}=false"
            if f"--{name}" in self._option_string_actions:
                return f"--{name}{equals}{value}"
        return word


def port_number(text: str) -> int:
    """The argparse type of a TCP port."""
    if not (text.isascii() and text.isdigit() and len(text) <= 5 and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is no port: give a number from 0 to 65535")
    return int(text)


def whole_number(text: str, refusal: str, least: int = 0) -> int:
    """For an argparse type that counts something, in up to nine digits."""
    if not (text.isascii() and text.isdigit() and len(text) <= 9 and int(text) >= least):
        raise argparse.ArgumentTypeError(refusal)
    return int(text)


def seconds(text: str) -> float:
    """The argparse type of an interval."""
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is no interval: give seconds above 0")


def _truth(text: str) -> bool:
    if text.lower() not in _TRUE + _FALSE:
        raise argparse.ArgumentTypeError(f"{text!r} is neither true nor false")
    return text.lower() in _TRUE
