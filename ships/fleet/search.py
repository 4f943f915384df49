"""Fleets found by placing one ship after another."""

import random
from collections.abc import Iterator

from ships.fleet.bitboard import (
    ALL_CELLS,
    as_answers,
    cells_of,
    placements,
    with_surroundings,
)

_LENGTHS = (4, 3, 3, 2, 2, 2, 2)
_SHIPS = {n: [(ship, with_surroundings(ship)) for ship in placements(n)] for n in (2, 3, 4)}


def _fleets(free: int, hits: int, lengths: tuple[int, ...]) -> Iterator[int]:
    if not lengths:
        if not hits:
            yield 0
        return
    if hits & ~free or hits.bit_count() > sum(lengths) or free.bit_count() < sum(lengths):
        return
    anchor = hits & -hits or free & -free
    for length in dict.fromkeys(lengths):
        at = lengths.index(length)
        rest = lengths[:at] + lengths[at + 1 :]
        for ship, zone in _SHIPS[length]:
            if ship & anchor and not ship & ~free:
                yield from (ship | more for more in _fleets(free & ~zone, hits & ~ship, rest))
    if not hits:
        yield from _fleets(free ^ anchor, 0, lengths)


def any_fleet_fits(guessed: int, hits: int) -> bool:
    guessed, hits = as_answers(guessed, hits)
    return any(_fleets(ALL_CELLS & ~guessed | hits, hits, _LENGTHS))


def fleet_counts(guessed: int, hits: int) -> tuple[int, tuple[int, ...]]:
    guessed, hits = as_answers(guessed, hits)
    total, cells = 0, [0] * 64
    for fleet in _fleets(ALL_CELLS & ~guessed | hits, hits, _LENGTHS):
        total += 1
        for cell in cells_of(fleet):
            cells[cell] += 1
    return total, tuple(cells)


def best_shot(guessed: int, hits: int) -> int:
    guessed, hits = as_answers(guessed, hits)
    if guessed == ALL_CELLS:
        raise ValueError("every cell has been guessed")
    fleet = next(_fleets(ALL_CELLS & ~guessed | hits, hits, _LENGTHS), 0)
    return next(cells_of(fleet & ~guessed or ALL_CELLS & ~guessed))


def random_fleet(rng: random.Random | None = None) -> int:
    rng = rng or random.SystemRandom()
    while True:
        fleet = 0
        for length in _LENGTHS:
            ship, zone = rng.choice(_SHIPS[length])
            if zone & fleet:
                break
            fleet |= ship
        else:
            return fleet
