"""Chooses a shot by playing the rest of the game against every fleet that is left."""

import struct

from ships.fleet.bitboard import CELLS, cells_of
from ships.fleet.census import Census

# With 16 bits to a cell, the sum of some fleets is their tally: how many cover each cell.
_LANE_BITS = 16
_TALLY = struct.Struct(f"<{CELLS}H")


def fewest_misses(census: Census, shots: bytes, /) -> int:
    """The first of `shots` that costs least, if the likeliest cell is shot ever after."""
    fleets = map(census.fleet, range(census.total))
    spread = [sum(1 << cell * _LANE_BITS for cell in cells_of(fleet)) for fleet in fleets]
    tally, known = sum(spread), dict[int, int]()
    return min(shots, key=lambda cell: _misses_after(cell, spread, tally, known))


def _misses_after(cell: int, fleets: list[int], tally: int, known: dict[int, int]) -> int:
    """The misses in all games together, one game against each fleet, from this shot on."""
    mark = 1 << cell * _LANE_BITS
    hit = [fleet for fleet in fleets if fleet & mark]
    missed = [fleet for fleet in fleets if not fleet & mark]
    hit_tally = sum(hit)
    return len(missed) + _misses(hit, hit_tally, known) + _misses(missed, tally - hit_tally, known)


def _misses(fleets: list[int], tally: int, known: dict[int, int]) -> int:
    if len(fleets) <= 2:
        return len(fleets) // 2
    # A tally shows which cells are settled, so it names the position, however it came about.
    if tally not in known:
        counts = _TALLY.unpack(tally.to_bytes(_TALLY.size, "little"))
        likeliest = counts.index(max(set(counts) - {len(fleets)}))
        known[tally] = _misses_after(likeliest, fleets, tally, known)
    return known[tally]
