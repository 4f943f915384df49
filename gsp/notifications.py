"""Reads the node's notifications. Whatever a move holds, it costs that move at most."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from gsp.chain_text import marked_json
from gsp.game import Block, Move
from gsp.jsontext import Json, loads, refuse_constant

MAX_MOVE_NESTING = 512

# The brackets that are open around the fields of a move's entry.
_BLOCK_ENTRY_DEPTH = 3
_NEXT_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+([\[\]{}])', re.DOTALL)
# Matches every escape, so that the "u" after an escaped backslash is not taken for one.
_LONE_SURROGATE = re.compile(
    r"\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f]|[\ud800-\udfff])|\\.", re.IGNORECASE
)


class Step(NamedTuple):
    """A block that joins or leaves the chain. `token` names the catch-up that asked for it."""

    attach: bool
    block: Block
    token: str = ""


def parse_step(attach: bool, payload: bytes) -> Step:
    """Read a block notification. Raises ValueError if it is none."""
    data = _parse(payload, _BLOCK_ENTRY_DEPTH)
    try:
        header = data["block"]
        block = Block(
            header["hash"],
            header["parent"],
            header["height"],
            header.get("timestamp", 0),
            header.get("rngseed", ""),
            _moves(data["moves"]),
            tuple(filter(None, data.get("admin", ()))),
        )
        token = data.get("reqtoken", "")
    except (KeyError, TypeError) as error:
        raise ValueError(f"it is no block: {error!r}") from None
    if not (type(block.hash) is type(block.parent) is type(token) is str):
        raise ValueError("its hashes or its token are no strings")
    if type(block.height) is not int:
        raise ValueError("its height is no integer")
    return Step(attach, block, token)


def parse_pending(payload: bytes) -> tuple[Move, ...]:
    """Read one move or an array of them. Raises ValueError if it is not JSON."""
    listed = payload if payload.lstrip().startswith(b"[") else b"[%b]" % payload
    return _moves(_parse(listed, entry_depth=2))


def _moves(entries: list[Json]) -> tuple[Move, ...]:
    moves = []
    for entry in entries:
        match entry:
            case {"name": str(name), "txid": str(txid), "move": data}:
                mvid = entry.get("mvid")
                moves.append(Move(name, txid, mvid if type(mvid) is str else None, data, entry))
    return tuple(moves)


def _parse(payload: bytes, entry_depth: int) -> Json:
    payload = marked_json(payload)
    shallow = payload.count(b"[") + payload.count(b"{") <= MAX_MOVE_NESTING
    if shallow and b"\\ud" not in payload and b"\\uD" not in payload:
        try:
            return loads(payload)
        except ValueError:
            pass
    text = "".join(_without_bad_entries(payload.decode(errors="surrogateescape"), entry_depth))
    return _decode(text)


def _without_bad_entries(text: str, entry_depth: int) -> Iterator[str]:
    """`text` in pieces, with `null` for each entry that a node should have refused."""
    copied = 0
    for start, end, nesting in _entries(text, entry_depth):
        if nesting > MAX_MOVE_NESTING or not _is_sound(text[start:end]):
            yield text[copied:start] + "null"
            copied = end
    yield text[copied:]


def _entries(text: str, entry_depth: int) -> Iterator[tuple[int, int, int]]:
    """Where each entry starts and ends, and how deep the values in it are nested."""
    depth = deepest = start = position = 0
    while bracket := _NEXT_BRACKET.match(text, position):
        position = bracket.end()
        if bracket[1] in "[{":
            depth += 1
            if depth == entry_depth:
                start, deepest = position - 1, depth
            elif depth > deepest:
                deepest = depth
        else:
            if depth == entry_depth:
                yield start, position, deepest - depth
            depth -= 1


def _is_sound(entry: str) -> bool:
    if ("\\" in entry or not entry.isascii()) and any(_LONE_SURROGATE.findall(entry)):
        return False
    try:
        _decode(entry)
    except ValueError:
        return False
    return True


def _decode(text: str) -> Json:
    try:
        return _DECODER.decode(text)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def _any_integer(digits: str) -> int | float:
    try:
        return int(digits)
    except ValueError:  # More digits than Python converts: a number all the same, like 1e999.
        return float(digits)


_DECODER = json.JSONDecoder(parse_int=_any_integer, parse_constant=refuse_constant)
