"""Xayaships in a terminal: the boards, and names that stay text."""

from rich.table import Table
from rich.text import Text

from ships.board import Board, Shots

LEGEND = "# ship   X hit   o miss"

# Hit and miss differ in shape as well as in colour.
_HIT, _MISS, _SHIP, _WATER = ("X", "bold red"), ("o", "cyan"), ("#", "bold"), (".", "dim")


def printable(text: str) -> str:
    """A stranger's text, with whatever could steer the terminal spelled out."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def draw_sea(fleet: int, shots: Shots) -> Text:
    """One player's waters. A `fleet` of 0 is one that is not known."""
    sea = Text("  A B C D E F G H")
    for row in range(8):
        sea.append(f"\n{row + 1}")
        for cell in range(8 * row, 8 * row + 8):
            sea.append(" ").append(*_mark(1 << cell, fleet, shots))
    return sea


def _mark(cell: int, fleet: int, shots: Shots) -> tuple[str, str]:
    if shots.hits & cell:
        return _HIT
    if shots.guessed & cell:
        return _MISS
    return _SHIP if fleet & cell else _WATER


def draw_boards(board: Board, titles: tuple[str, str], fleets: tuple[int, int]) -> Table:
    """Both players' waters side by side, player 0 first."""
    table = Table.grid(padding=(0, 4))
    shots = board.shots_at or (Shots(), Shots())
    table.add_row(*[Text(printable(title), style="bold") for title in titles])
    table.add_row(*map(draw_sea, fleets, shots))
    return table
