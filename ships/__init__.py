"""Xayaships. A board is an int in which cell (row, column) is bit `8 * row + column`."""

from ships.fleet import best_shot, check_fleets, fleet_counts, is_valid_fleet, random_fleet

__all__ = ["best_shot", "check_fleets", "fleet_counts", "is_valid_fleet", "random_fleet"]
