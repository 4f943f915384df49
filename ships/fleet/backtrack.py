"""A quick look for one fleet that fits a position."""

from ships.fleet.bitboard import ALL_CELLS, CELLS, SHIPS_BY_LENGTH, placements

_FLEET = tuple(length for length, count in SHIPS_BY_LENGTH.items() for _ in range(count))
_ANYWHERE = {length: placements(length) for length in SHIPS_BY_LENGTH}
_COVERING = {
    length: {1 << cell: [ship for ship in ships if ship[0] >> cell & 1] for cell in range(CELLS)}
    for length, ships in _ANYWHERE.items()
}


def look_for_fleet(guessed: int, hits: int, steps: int, /) -> bool | None:
    """Whether a fleet fits, or None if placing `steps` ships did not settle it."""

    def place(lengths: tuple[int, ...], room: int, uncovered: int) -> bool | None:
        nonlocal steps
        if not uncovered.bit_count() <= sum(lengths) <= room.bit_count():
            return False
        if not lengths:
            return True
        if (steps := steps - 1) < 0:
            return None
        # Some ship must cover the first hit. Once all are covered, the longest left goes next.
        hit = uncovered & -uncovered
        for length in dict.fromkeys(lengths) if hit else lengths[:1]:
            index = lengths.index(length)
            others = lengths[:index] + lengths[index + 1 :]
            for ship, zone in _COVERING[length][hit] if hit else _ANYWHERE[length]:
                if room & ship == ship and not (zone ^ ship) & uncovered:
                    outcome = place(others, room & ~zone, uncovered & ~ship)
                    if outcome is not False:
                        return outcome
        return False

    return place(_FLEET, ALL_CELLS ^ guessed | hits, hits)
