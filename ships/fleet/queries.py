"""What can be asked about fleets. Arguments are checked here, for every kernel alike."""

import random
import sys
from pickle import PickleBuffer
from typing import TYPE_CHECKING

from ships.fleet import kernels
from ships.fleet.bitboard import as_answers, cells_of, cells_to_shoot

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

ENDGAME_FLEETS = 10_000
"""With no more fleets than this, the likeliest shots are tried out. Pure Python sets the limit."""
ENDGAME_SHOTS = 4
QUICK_LOOK_STEPS = 200
"""About as long as a census takes in the crowded positions where a quick look struggles."""

_NATIVE_ORDER = "@=<" if sys.byteorder == "little" else "@=>!"
_BUFFER_WANTED = "boards must be a buffer of unsigned 64-bit ints, such as array('Q')"


def check_fleets(boards: "ReadableBuffer") -> bytes:
    """One byte for each board, row by row: 1 if it is a legal fleet, else 0. None is copied."""
    try:
        view = memoryview(boards)
    except TypeError:
        raise TypeError(f"{_BUFFER_WANTED}, not {type(boards).__name__}") from None
    with view:
        if view.itemsize != 8 or view.format.lstrip(_NATIVE_ORDER) not in ("Q", "L", "N"):
            raise TypeError(
                f"{_BUFFER_WANTED}, in native byte order, not of format {view.format!r}"
            )
        if view.c_contiguous:
            return kernels.check_fleets(view)
        if not view.f_contiguous:
            raise ValueError("boards must be contiguous: pass a copy")
        with PickleBuffer(view).raw() as in_memory_order:
            return _row_by_row(kernels.check_fleets(in_memory_order), view.shape or ())


def _row_by_row(verdicts: bytes, shape: tuple[int, ...]) -> bytes:
    """From Fortran's order, in which the first index runs fastest."""
    if len(shape) < 2:
        return verdicts
    rows = shape[0]
    return b"".join([_row_by_row(verdicts[row::rows], shape[1:]) for row in range(rows)])


def fleet_counts(guessed: int, hits: int) -> tuple[int, list[int]]:
    """How many legal fleets fit the answers, and how many of those cover each of the 64 cells."""
    census = kernels.Census(*as_answers(guessed, hits))
    return census.total, census.cells


def any_fleet_fits(guessed: int, hits: int) -> bool:
    """False exactly if the answers hold a lie. It is usually far quicker than counting."""
    guessed, hits = as_answers(guessed, hits)
    found = kernels.look_for_fleet(guessed, hits, QUICK_LOOK_STEPS)
    return kernels.Census(guessed, hits).total > 0 if found is None else found


def best_shot(guessed: int, hits: int) -> int:
    """The cell to shoot next. It is one that is not yet guessed, even if no fleet fits."""
    guessed, hits = as_answers(guessed, hits)
    census = kernels.Census(guessed, hits) if guessed else kernels.all_fleets()
    counts = census.cells
    shots = sorted(cells_of(cells_to_shoot(guessed)), key=counts.__getitem__, reverse=True)
    if 0 < counts[shots[0]] < census.total <= ENDGAME_FLEETS:
        promising = bytes(cell for cell in shots[:ENDGAME_SHOTS] if counts[cell])
        return kernels.fewest_misses(census, promising)
    return shots[0]


def random_fleet(rng: random.Random | None = None) -> int:
    """A legal fleet, each as likely as any other. Without `rng`, the system's randomness picks."""
    fleets = kernels.all_fleets()
    return fleets.fleet((rng or random.SystemRandom()).randrange(fleets.total))
