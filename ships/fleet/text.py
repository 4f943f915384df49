"""Boards and cells as text, read the way people type and save them."""

import codecs
import re

from ships.fleet.bitboard import CELLS, SIDE

MAX_TEXT_SIZE = 65_536
"""The longest text that is read, in bytes or characters."""

_NOT_A_CELL = re.compile(r"[^xX.]")
_BLANKS = re.compile(r"[\s\u200b-\u200f\u2060\ufeff\x1a]+")
_PLAIN = re.compile(r"[\s!-~\u2026\ufeff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
_CELL_NAME = re.compile(r"([a-h])[-,:]?([1-8])|([1-8])[-,:]?([a-h])")
# Word processors join three dots into one character, and East Asian keyboards type wide letters.
_AS_TYPED = {0x2026: "..."} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_BINARY = "this is binary data, not text: save the board as plain text"

_Line = tuple[int, str]
"""A line's number, and its characters without the blanks."""


class BoardTextError(ValueError):
    """Text that is no board or no cell. The message says why, and on which line."""


def read_board(text: str | bytes) -> int:
    """The board drawn as 64 of `x` and `.`, after an optional title. It need not be legal."""
    if len(text) > MAX_TEXT_SIZE:
        raise BoardTextError(f"the text is too long for a board: over {MAX_TEXT_SIZE:,} bytes")
    lines = _lines(text if isinstance(text, str) else _decode(text))
    if _has_title(lines):
        del lines[0]
    for number, line in lines:
        if stray := _NOT_A_CELL.search(line):
            raise BoardTextError(f"line {number} {_why_no_cell(stray[0])}")
    cells = "".join(line for _, line in lines)
    if len(cells) != CELLS:
        raise BoardTextError(_why_not_64(lines, len(cells)))
    return sum(1 << cell for cell, mark in enumerate(cells) if mark != ".")


def read_cell(text: str) -> int:
    """The cell named like "C4", "c 4" or "4c"."""
    name = _CELL_NAME.fullmatch(_squeeze(text).lower()) if len(text) <= MAX_TEXT_SIZE else None
    if not name:
        raise BoardTextError(
            f"{text.strip()[:20]!a} is not a cell: give a column A to H and a row 1 to 8, like C4"
        )
    return SIDE * (int(name[2] or name[3]) - 1) + ord(name[1] or name[4]) - ord("a")


def board_text(ships: int) -> str:
    """Eight lines of eight characters: `x` for a ship, `.` for water."""
    return shots_text(0, ships)


def shots_text(guessed: int, hits: int) -> str:
    """Eight lines of eight characters: `x` for any hit, `m` for another guess, else `.`."""
    return "".join(
        [
            _FOUR_CELLS[hits >> cell & 15][guessed >> cell & 15] + ending
            for cell, ending in _HALF_ROWS
        ]
    )


# A daemon draws its boards for every client that polls, so this goes four cells at a time.
_HALF_ROWS = [(cell, "\n" if cell % SIDE else "") for cell in range(0, CELLS, 4)]
_FOUR_CELLS = [
    [
        "".join("x" if hits & bit else "m" if guessed & bit else "." for bit in (1, 2, 4, 8))
        for guessed in range(16)
    ]
    for hits in range(16)
]


def _decode(data: bytes) -> str:
    """With or without a byte-order mark, the right encoding is the one that shows the cells."""
    if 0 not in data and not data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # Cells are ASCII, so another code page spoils little but a title.
        return data.decode(errors="replace")
    readings = [data.decode(encoding, errors="replace") for encoding in _WIDE_ENCODINGS]
    text = max(readings, key=lambda reading: len(_PLAIN.findall(reading)))
    if 2 * len(_PLAIN.findall(text)) < len(text):
        raise BoardTextError(_BINARY)
    return text


def _lines(text: str) -> list[_Line]:
    if _CONTROL.search(text):
        raise BoardTextError(_BINARY)
    numbered = enumerate(map(_squeeze, text.splitlines()), start=1)
    return [(number, line) for number, line in numbered if line]


def _squeeze(text: str) -> str:
    return _BLANKS.sub("", text.translate(_AS_TYPED))


def _has_title(lines: list[_Line]) -> bool:
    """Whether the first line is a title, rather than a row with a slip in it."""
    if len(lines) < 2:
        return False
    first, rest = lines[0][1], "".join(line for _, line in lines[1:])
    strays = len(_NOT_A_CELL.findall(first))
    if len(rest) == CELLS:
        return strays > 1 or (strays == 1 and len(first) != SIDE)
    return len(first) + len(rest) != CELLS and 2 * strays > len(first)


def _why_no_cell(character: str) -> str:
    if character == "\N{REPLACEMENT CHARACTER}":
        return "has a character of an unknown encoding: save the file as UTF-8"
    return f"has {character!a}, but a cell is 'x' for a ship or '.' for water"


def _why_not_64(lines: list[_Line], count: int) -> str:
    if not lines:
        return "the text is empty: a board is 8 lines of 8 cells, 'x' for a ship and '.' for water"
    uneven = [(number, line) for number, line in lines if len(line) != SIDE]
    if not uneven:
        return f"the board needs 8 rows but has {len(lines)}, ending on line {lines[-1][0]}"
    number, line = uneven[0]
    return f"the board needs 64 cells but has {count}: line {number} has {len(line)}, not 8"
