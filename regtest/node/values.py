"""A name's value as Xaya Core passes it on to games.

Core keeps duplicate keys and the spelling of numbers, drops white space and escapes strings anew.
A round trip through Python's objects would not, so this works on the text's tokens.
"""

import json
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import TypeAlias

from gsp.jsontext import loads

MAX_DEPTH = 512

Tokens: TypeAlias = list[str]

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[][{},:]|[^][{},:" \t\r\n]+')
_DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1}


def quoted(text: str) -> str:
    """`text` as a JSON string, with Core's choice of escapes."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def is_json(text: str) -> bool:
    """Whether Core's parser takes `text`. It refuses deep nesting and lone surrogates."""
    try:
        loads(text)
        tokens = _tokens(text)
        "".join(tokens).encode()
    except ValueError:
        return False
    return max(_depths(tokens)) <= MAX_DEPTH


def moves_in(value: str) -> dict[str, str]:
    """The JSON text of each game's move. Of several moves for one game, the last counts."""
    sections = _values_of("g", value)
    # Core looks no further unless the first "g" names a game.
    if not sections or not any(_members(sections[0])):
        return {}
    return {game: "".join(move) for section in sections for game, move in _members(section)}


def commands_in(value: str) -> list[str]:
    """The JSON text of every admin command."""
    return ["".join(command) for command in _values_of("cmd", value)]


def _tokens(text: str) -> Tokens:
    return [
        quoted(loads(token)) if "\\" in token or "\x7f" in token else token
        for token in _TOKEN.findall(text)
    ]


def _depths(tokens: Tokens) -> Iterator[int]:
    return accumulate(_DEPTH_CHANGE.get(token, 0) for token in tokens)


def _values_of(wanted: str, value: str) -> list[Tokens]:
    return [member for key, member in _members(_tokens(value)) if key == wanted]


def _members(tokens: Tokens) -> Iterator[tuple[str, Tokens]]:
    """The keys and values of an object, in order. Anything else has none."""
    if tokens[0] != "{" or tokens[1] == "}":
        return
    start = 1
    for end, (token, depth) in enumerate(zip(tokens, _depths(tokens), strict=True)):
        if depth == 0 or (depth == 1 and token == ","):
            yield loads(tokens[start]), tokens[start + 2 : end]
            start = end + 1
