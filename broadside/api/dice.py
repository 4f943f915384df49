"""Ranges and dice, and the numbers that a game's secret gives them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from Crypto.Hash import SHAKE256

from broadside.api.limits import MAX_DRAWS, MAX_INTEGER, MAX_SIDES
from broadside.api.wire import Refusal

_RANGE = re.compile(r"([\[(]) *(-?[0-9]{1,20}) *- *(-?[0-9]{1,20}) *([\])])")
_DICE = re.compile(r"(?:([0-9]{1,20}) *[xX] *)?([0-9]{1,20})? *[dD] *([0-9]{1,20})")
_WORD_BYTES = 8
_WORDS = 1 << 8 * _WORD_BYTES


@dataclass(frozen=True)
class Throw:
    """The sum of `dice` numbers from `low` to `high`; with `repeats`, a list of such sums."""

    low: int
    high: int
    dice: int = 1
    repeats: int | None = None


def parse_request(request: object) -> list[Throw]:
    if not isinstance(request, list) or not request:
        raise Refusal("request", 'must be a list of ranges and dice, such as ["[1-24]", "8x2d6"]')
    throws, draws = [], 0
    for position, text in enumerate(request):
        field = f"request[{position}]"
        throw = _parse_throw(text, field)
        draws += throw.dice * (throw.repeats or 1)
        if draws > MAX_DRAWS:
            raise Refusal(field, f"one message may ask for at most {MAX_DRAWS} dice and ranges")
        throws.append(throw)
    return throws


def roll(throws: Sequence[Throw], entropy: bytes) -> list[int | list[int]]:
    """One result for each throw. The same entropy always gives the same results."""
    stream = SHAKE256.new(entropy)

    def draw(span: int) -> int:
        # Words past the last whole multiple of the span would favour the low numbers.
        while (word := int.from_bytes(stream.read(_WORD_BYTES))) >= _WORDS - _WORDS % span:
            pass
        return word % span

    def total(throw: Throw) -> int:
        return sum(throw.low + draw(throw.high - throw.low + 1) for _ in range(throw.dice))

    return [
        total(throw) if throw.repeats is None else [total(throw) for _ in range(throw.repeats)]
        for throw in throws
    ]


def _parse_throw(text: object, field: str) -> Throw:
    if isinstance(text, str):
        if match := _RANGE.fullmatch(text.strip()):
            return _range(match, field)
        if match := _DICE.fullmatch(text.strip()):
            return _dice(match, field)
    raise Refusal(field, 'must be a range such as "[1-24]" or "[1-5)", or dice such as "8x2d6"')


def _range(match: re.Match[str], field: str) -> Throw:
    low = int(match[2]) + (match[1] == "(")
    high = int(match[3]) - (match[4] == ")")
    if low > high:
        raise Refusal(field, "the range holds no whole number")
    if low < -MAX_INTEGER or high > MAX_INTEGER:
        raise Refusal(field, f"a range must lie between -{MAX_INTEGER} and {MAX_INTEGER}")
    return Throw(low, high)


def _dice(match: re.Match[str], field: str) -> Throw:
    repeats = int(match[1]) if match[1] else None
    dice, sides = int(match[2] or 1), int(match[3])
    if 0 in (repeats, dice):
        raise Refusal(field, "must roll at least one die")
    if not 1 <= sides <= MAX_SIDES:
        raise Refusal(field, f"a die has from 1 to {MAX_SIDES} sides")
    return Throw(1, sides, dice, repeats)
