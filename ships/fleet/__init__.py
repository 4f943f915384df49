"""Fleets as bitboards: checking, reading, counting and drawing them."""

from ships.fleet.bitboard import ALL_CELLS, FLEET_CELLS, cell_name
from ships.fleet.explain import why_illegal
from ships.fleet.kernels import is_valid_fleet
from ships.fleet.queries import any_fleet_fits, best_shot, check_fleets, fleet_counts, random_fleet
from ships.fleet.text import BoardTextError, board_text, read_board, read_cell, shots_text

__all__ = [
    "ALL_CELLS",
    "FLEET_CELLS",
    "BoardTextError",
    "any_fleet_fits",
    "best_shot",
    "board_text",
    "cell_name",
    "check_fleets",
    "fleet_counts",
    "is_valid_fleet",
    "random_fleet",
    "read_board",
    "read_cell",
    "shots_text",
    "why_illegal",
]
