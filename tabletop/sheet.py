"""A game record as both formats have it: named facts, and a list of moves with notes."""

import re
import textwrap
from typing import NamedTuple

from channel import PeerFault
from tabletop.go_board import AGREE, DEAD, RESUME
from tabletop.table import Turn

_NOTE = re.compile(r"%turn\s([^\]]*)")


class BadRecord(Exception):
    """The first fault in a record, in words. Any text from the file in it is escaped."""


class Line(NamedTuple):
    label: str
    """Where it stands, for a message."""
    move: str | None
    """As the rules spell it. None for a turn that leaves the board alone, such as resigning."""
    note: str | None = None
    """The rest of the turn: see `note_of`."""
    player: int | None = None


class Sheet(NamedTuple):
    game: str
    facts: dict[str, str]
    lines: list[Line]
    """Their moves are legal on the board that the record sets up."""
    setup: str | None
    """The stones or the position that it starts from, unless that is the usual one."""


def is_written(turn: Turn) -> bool:
    """Whether the formats have a notation for its move. They have none for Go's scoring."""
    move = turn.board_move
    return move is not None and move not in (AGREE, RESUME) and not move.startswith(DEAD)


def note_of(turn: Turn) -> str:
    """What a record keeps of a turn in a comment. Long evidence is in pieces, to fit a line."""
    pieces = [] if is_written(turn) else textwrap.wrap(turn.text, 50)
    return " ".join(["%turn", turn.act, str(turn.spent), *pieces])


def add_notes(lines: list[Line], comment: str, label: str) -> None:
    """The first note after a move is that move's. Any other is a turn of its own."""
    for note in _NOTE.findall(comment):
        if lines and lines[-1].note is None:
            lines[-1] = lines[-1]._replace(note=note)
        else:
            lines.append(Line(f"the turn after {label}", None, note))


def turn_of(line: Line) -> Turn:
    if line.note is None:
        raise BadRecord(f"{line.label} lacks its %turn note, so it is not one that was signed")
    words = line.note.split()
    text = "".join(words[2:]) + (line.move or "")
    try:
        return Turn.decode(" ".join([*words[:2], text]).strip().encode())
    except PeerFault:
        raise BadRecord(f"the %turn note of {line.label} is damaged") from None


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")
