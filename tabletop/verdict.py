"""How a game can end."""

import enum
from typing import NamedTuple


class Ending(enum.IntEnum):
    """The numbers are in signed states."""

    CHECKMATE = 1
    STALEMATE = 2
    INSUFFICIENT_MATERIAL = 3
    FIVEFOLD_REPETITION = 4
    SEVENTY_FIVE_MOVES = 5
    THREEFOLD_REPETITION = 6
    FIFTY_MOVES = 7
    SCORE = 8
    AGREEMENT = 9
    RESIGNATION = 10
    TIME = 11
    DOUBLE_SIGNING = 12
    DESERTION = 13
    """A dispute ran out. Only the chain rules so."""

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


ENDINGS = {ending.words: ending for ending in Ending}


class Verdict(NamedTuple):
    ending: Ending
    winner: int | None
    """None for a draw."""
