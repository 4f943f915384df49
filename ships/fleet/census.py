"""Counts the fleets that fit a position, without listing them.

Go through the cells in order. At the first open cell, choose water or start a ship, which closes
its own cells and those around it. What can follow depends only on which cells are still open, so
the choices form a graph of at most 8,297 nodes, in which each fleet is one path.

A node's tally counts paths separately for each part of a fleet, such as "a three and two twos".
Its 30 counts lie side by side in one int, so that one addition or shift handles them all.
"""

from functools import cached_property
from typing import NamedTuple

from ships.fleet.bitboard import CELLS, SHIPS_BY_LENGTH, cells_of, first_cell, placements

# No count, even in a product of tallies, exceeds the number of paths, which is below 2**40.
_LANE_BITS = 40
_LANE = (1 << _LANE_BITS) - 1
# The count for a part of a fleet is in lane 15 * fours + 5 * threes + twos.
_STRIDES = {4: 15, 3: 5, 2: 1}
_LANES = 30
_WHOLE_FLEET = (_LANES - 1) * _LANE_BITS


class _Choice(NamedTuple):
    ship: int
    """Empty for water."""
    closes: int
    has_room: int
    """The lanes of a tally that can take one more such ship."""
    shift: int
    """How many bits up it moves them."""


def _ship_choices() -> list[_Choice]:
    choices = []
    for length, most in sorted(SHIPS_BY_LENGTH.items()):
        stride = _STRIDES[length]
        lanes = [lane for lane in range(_LANES) if lane // stride % (most + 1) < most]
        has_room = sum(_LANE << lane * _LANE_BITS for lane in lanes)
        choices += [_Choice(*ship, has_room, stride * _LANE_BITS) for ship in placements(length)]
    return choices


_WATER = [_Choice(0, 1 << cell, (1 << _LANES * _LANE_BITS) - 1, 0) for cell in range(CELLS)]
_SHIPS = _ship_choices()


class Census:
    """The fleets that fit the answers. A node is named by its open cells."""

    def __init__(self, guessed: int, hits: int, /) -> None:
        self._choices = [[] if hits >> cell & 1 else [_WATER[cell]] for cell in range(CELLS)]
        self._start = hits
        misses = guessed & ~hits
        for choice in _SHIPS:
            if not (choice.ship & misses or (choice.closes ^ choice.ship) & hits):
                self._choices[first_cell(choice.ship)].append(choice)
                self._start |= choice.ship
        self._ways_to = self._count_forwards()
        self.total = self._ways_to[-1].get(0, 0) >> _WHOLE_FLEET

    @property
    def cells(self) -> list[int]:
        """How many of the fleets cover each cell."""
        return list(self._counted_backwards[1])

    def fleet(self, rank: int, /) -> int:
        """The fleets are numbered from 0 to `total - 1`."""
        if not 0 <= rank < self.total:
            raise IndexError("no fleet has that rank")
        ways_on = self._counted_backwards[0]
        fleet, node, missing = 0, self._start, _WHOLE_FLEET
        while missing:
            for ship, closes, has_room, shift in self._choices[first_cell(node)]:
                if node & ship != ship or missing < shift:
                    continue
                after = node & ~closes
                fleets = (ways_on.get(after, 0) & has_room) >> missing - shift & _LANE
                if rank < fleets:
                    break
                rank -= fleets
            fleet, node, missing = fleet | ship, after, missing - shift
        return fleet

    def _count_forwards(self) -> list[dict[int, int]]:
        """The ways to reach each node, grouped by its first open cell. The end comes last."""
        layers: list[dict[int, int]] = [{} for _ in range(CELLS + 1)]
        layers[first_cell(self._start)][self._start] = 1
        for layer, choices in zip(layers, self._choices, strict=False):
            for node, ways in layer.items():
                for ship, closes, has_room, shift in choices:
                    if node & ship == ship and (with_room := ways & has_room):
                        after = node & ~closes
                        later = layers[first_cell(after)]
                        later[after] = later.get(after, 0) + (with_room << shift)
        return layers

    @cached_property
    def _counted_backwards(self) -> tuple[dict[int, int], list[int]]:
        """The ways on from each node to the end, and from them the count for each cell."""
        ways_on, cells = {0: 1}, [0] * CELLS
        for cell in reversed(range(CELLS)):
            for ship, closes, has_room, shift in self._choices[cell]:
                # In a product, the top lane pairs each part of a fleet with the part it lacks.
                paths = 0
                for node, ways_to in self._ways_to[cell].items():
                    if node & ship == ship and (ways := ways_on.get(node & ~closes, 0) & has_room):
                        ways <<= shift
                        ways_on[node] = ways_on.get(node, 0) + ways
                        if ship:
                            paths += ways_to * ways
                for covered in cells_of(ship):
                    cells[covered] += paths >> _WHOLE_FLEET & _LANE
        return ways_on, cells
