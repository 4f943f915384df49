"""Sets of cells as plain ints: cell (row, column) is bit `8 * row + column`."""

import operator
from collections.abc import Iterator

SIDE = 8
CELLS = SIDE * SIDE
ALL_CELLS = (1 << CELLS) - 1
NOT_COLUMN_A = 0xFEFE_FEFE_FEFE_FEFE
NOT_COLUMN_H = 0x7F7F_7F7F_7F7F_7F7F

SHIPS_BY_LENGTH = {4: 1, 3: 2, 2: 4}
FLEET_CELLS = sum(length * count for length, count in SHIPS_BY_LENGTH.items())


def as_board(value: int, name: str = "board") -> int:
    """`value` as a plain int, or an error if it is no set of cells."""
    board = operator.index(value)
    if not 0 <= board <= ALL_CELLS:
        raise ValueError(f"{name} must fit in 64 bits: from 0 to 2**64 - 1")
    return board


def as_answers(guessed: int, hits: int) -> tuple[int, int]:
    guessed, hits = as_board(guessed, "guessed"), as_board(hits, "hits")
    if stray := hits & ~guessed:
        name = cell_name(first_cell(stray))
        raise ValueError(f"hits must be among the guesses, but {name} is hit and was not guessed")
    return guessed, hits


def cells_to_shoot(guessed: int) -> int:
    if guessed == ALL_CELLS:
        raise ValueError("every cell has been guessed, so there is none left to shoot")
    return ALL_CELLS ^ guessed


def first_cell(board: int) -> int:
    """-1 for the empty board."""
    return (board & -board).bit_length() - 1


def cells_of(board: int) -> Iterator[int]:
    while board:
        lowest = board & -board
        yield lowest.bit_length() - 1
        board ^= lowest


def cell_name(cell: int) -> str:
    """The column's letter and the row's number: cell 0 is A1, and cell 63 is H8."""
    if not 0 <= cell < CELLS:
        raise ValueError(f"a cell is a number from 0 to 63, not {cell}")
    row, column = divmod(cell, SIDE)
    return f"{'ABCDEFGH'[column]}{row + 1}"


def beside(board: int) -> int:
    """The cells directly left or right of a cell of `board`."""
    return (board & NOT_COLUMN_H) << 1 | (board & NOT_COLUMN_A) >> 1


def above_or_below(board: int) -> int:
    return (board << SIDE | board >> SIDE) & ALL_CELLS


def with_surroundings(board: int) -> int:
    """`board` and every cell that touches it, corners included."""
    wide = board | beside(board)
    return wide | above_or_below(wide)


def placements(length: int) -> list[tuple[int, int]]:
    """Each way to put one ship on an empty board: its cells, and those with their surroundings."""
    across = (1 << length) - 1
    down = sum(1 << SIDE * row for row in range(length))
    return [
        (ship << cell, with_surroundings(ship << cell))
        for cell in range(CELLS)
        for ship, offset in ((across, cell % SIDE), (down, cell // SIDE))
        if offset + length <= SIDE
    ]
