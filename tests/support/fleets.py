"""Known fleets, and slow oracles that share no code with the kernels."""

from collections import Counter
from itertools import product

FLEET_TEXT = """\
xxxx...x
.......x
xxx.....
.....x..
x....x..
x....x..
........
xx....xx
"""
FLEET = sum(1 << cell for cell, mark in enumerate("".join(FLEET_TEXT.split())) if mark == "x")
ALL_FLEETS = 629_736_192
LENGTHS = [4, 3, 3, 2, 2, 2, 2]


def board(names):
    """`board("A1 B1")` has those cells."""
    return sum(1 << 8 * (int(row) - 1) + "ABCDEFGH".index(column) for column, row in names.split())


def _around(cells):
    return {(r + dr, c + dc) for r, c in cells for dr, dc in product((-1, 0, 1), repeat=2)}


def _cells(bits):
    return {divmod(cell, 8) for cell in range(64) if bits >> cell & 1}


def _bits(cells):
    return sum(1 << 8 * row + column for row, column in cells)


def slow_is_valid(bits):
    """Cells that touch at all must form straight lines of the right lengths."""
    left, lengths = _cells(bits), []
    while left:
        ship = {left.pop()}
        while touching := _around(ship) & left:
            ship |= touching
            left -= touching
        if len({row for row, _ in ship}) > 1 and len({column for _, column in ship}) > 1:
            return False
        lengths.append(len(ship))
    return Counter(lengths) == Counter(LENGTHS)


def slow_fleets(guessed, hits):
    """Every fleet that fits, by trying every placement. Only for boards with many misses."""
    whole_board = _cells(2**64 - 1)
    room = whole_board - _cells(guessed & ~hits)
    fleets = {(0, 0)}
    for length in LENGTHS:
        lines = (
            {(row + i * down, column + i * (1 - down)) for i in range(length)}
            for (row, column), down in product(room, (0, 1))
        )
        ships = [(_bits(s), _bits(_around(s) & whole_board)) for s in lines if s <= room]
        fleets = {
            (fleet | ship, zones | zone)
            for fleet, zones in fleets
            for ship, zone in ships
            if not ship & zones and not zone & ~ship & hits
        }
    return {fleet for fleet, _ in fleets if fleet & guessed == hits}


def coverage(fleets):
    return [sum(fleet >> cell & 1 for fleet in fleets) for cell in range(64)]


def random_guesses(rng, count):
    return sum(1 << cell for cell in rng.sample(range(64), count))


def near_miss(fleet, rng):
    """`fleet` with one cell moved. Now and then that is another legal fleet."""
    ship, water = ([c for c in range(64) if fleet >> c & 1 == bit] for bit in (1, 0))
    return fleet ^ 1 << rng.choice(ship) ^ 1 << rng.choice(water)


def positions_of_game(fleet, shoot):
    """Each (guessed, hits) that `shoot` is shown until it has sunk `fleet`."""
    guessed = 0
    while fleet & ~guessed:
        yield guessed, guessed & fleet
        shot = shoot(guessed, guessed & fleet)
        assert not guessed >> shot & 1
        guessed |= 1 << shot
