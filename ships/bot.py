"""The computer's choice of shot. It sees nothing but its own guesses and hits."""

import random
from enum import StrEnum

from ships.fleet import best_shot
from ships.fleet.bitboard import above_or_below, as_answers, beside, cells_of, cells_to_shoot


class Level(StrEnum):
    EASY = "easy"
    HARD = "hard"


def choose_shot(guessed: int, hits: int, level: Level, rng: random.Random) -> int:
    """A cell that is not yet guessed. Only the easy level draws on `rng`."""
    if Level(level) is Level.HARD:
        return best_shot(guessed, hits)
    return _casual_shot(guessed, hits, rng)


def _casual_shot(guessed: int, hits: int, rng: random.Random) -> int:
    """Like a beginner: next to a hit, though never past its corner, or else anywhere."""
    guessed, hits = as_answers(guessed, hits)
    unguessed = cells_to_shoot(guessed)
    promising = unguessed & ~above_or_below(beside(hits))
    next_to_hits = promising & (beside(hits) | above_or_below(hits))
    return rng.choice(list(cells_of(next_to_hits or promising or unguessed)))
