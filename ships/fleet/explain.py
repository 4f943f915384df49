"""Why a fleet is illegal, in words that say where to look."""

from collections.abc import Iterator
from itertools import combinations

from ships.fleet.bitboard import (
    SHIPS_BY_LENGTH,
    above_or_below,
    as_board,
    beside,
    cell_name,
    cells_of,
    first_cell,
    with_surroundings,
)


def why_illegal(board: int) -> str | None:
    """The first thing to mend in `board`, or None if it is a legal fleet."""
    ships = list(_ships(as_board(board)))
    if not ships:
        return "there are no ships on the board"
    return _contact(ships) or _bad_shape(ships) or _wrong_numbers(ships)


def _ships(board: int) -> Iterator[int]:
    """The groups of cells that are joined by their sides."""
    while board:
        ship, grown = 0, board & -board
        while grown != ship:
            ship, grown = grown, board & (grown | beside(grown) | above_or_below(grown))
        yield ship
        board ^= ship


def _contact(ships: list[int]) -> str | None:
    for one, other in combinations(ships, 2):
        for cell in cells_of(one & with_surroundings(other)):
            first, second = sorted((cell, first_cell(other & with_surroundings(1 << cell))))
            return f"the ships at {cell_name(first)} and {cell_name(second)} touch"
    return None


def _bad_shape(ships: list[int]) -> str | None:
    for ship in ships:
        length = ship.bit_count()
        if bends := ship & beside(ship) & above_or_below(ship):
            return f"the ship at {cell_name(first_cell(bends))} is bent, or two ships touch there"
        if length not in SHIPS_BY_LENGTH:
            fault = "too short: 1 cell" if length == 1 else f"too long: {length} cells"
            return f"the ship at {_place(ship)} is {fault}, where a ship has 2, 3 or 4"
    return None


def _wrong_numbers(ships: list[int]) -> str | None:
    faults = []
    for length, wanted in SHIPS_BY_LENGTH.items():
        places = [_place(ship) for ship in ships if ship.bit_count() == length]
        if len(places) != wanted:
            found = f"{len(places)} ({', '.join(places)})" if places else "none"
            faults.append(f"{wanted} ship{'s' * (wanted > 1)} of size {length} but has {found}")
    return f"the fleet needs {'; it needs '.join(faults)}" if faults else None


def _place(ship: int) -> str:
    first, *others = map(cell_name, cells_of(ship))
    return f"{first}-{others[-1]}" if others else first
