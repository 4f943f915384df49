"""Picks the kernels: the fastest that work here, unless BROADSIDE_KERNELS names others."""

import os
from functools import cache
from typing import TYPE_CHECKING

__all__ = [
    "PATH",
    "Census",
    "all_fleets",
    "check_fleets",
    "fewest_misses",
    "is_valid_fleet",
    "look_for_fleet",
    "paths",
]


def paths() -> list[str]:
    """The paths that work with this install and this CPU, the fastest last."""
    try:
        from ships.fleet._native import paths as compiled
    except ImportError:
        return ["python"]
    return ["python", *compiled()]


def _chosen_path() -> str:
    usable = paths()
    path = os.environ.get("BROADSIDE_KERNELS", "").strip().lower() or usable[-1]
    if path not in usable:
        from gsp.errors import SetupError  # Late, to keep `import ships` light.

        raise SetupError(
            f"BROADSIDE_KERNELS is {path!a}, which this install and CPU cannot run. "
            f"Unset it, or set it to one of: {', '.join(usable)}."
        )
    return path


PATH = _chosen_path()

# The twins have one interface, so the type checker is shown just one of them.
if TYPE_CHECKING or PATH != "python":
    from ships.fleet._native import (
        Census,
        check_fleets,
        fewest_misses,
        is_valid_fleet,
        look_for_fleet,
        use,
    )

    use(PATH)
else:
    from ships.fleet.backtrack import look_for_fleet
    from ships.fleet.census import Census
    from ships.fleet.endgame import fewest_misses
    from ships.fleet.legality import check_fleets, is_valid_fleet


@cache
def all_fleets() -> Census:
    """The census of the empty board, taken on first use."""
    return Census(0, 0)
