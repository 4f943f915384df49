"""The fleet kernels beside a trivial builtin call, on the path that BROADSIDE_KERNELS picks.

Each benchmark does `extra_info["operations"]` operations a round: divide its time by that.
"""

import random
from array import array
from itertools import starmap

import pytest

from ships import best_shot, check_fleets, fleet_counts, is_valid_fleet, random_fleet
from ships.fleet import any_fleet_fits, kernels, legality
from tests.support.fleets import near_miss, positions_of_game

BOARDS = 10_000
GAMES = 10


@pytest.fixture(scope="module")
def boards():
    rng = random.Random(1)
    legal = [random_fleet(rng) for _ in range(BOARDS)]
    return {"legal": legal, "near_miss": [near_miss(fleet, rng) for fleet in legal]}


@pytest.fixture(scope="module")
def positions(boards):
    """Every position of some of the bot's games."""
    return [at for fleet in boards["legal"][:GAMES] for at in positions_of_game(fleet, best_shot)]


@pytest.fixture
def measure(benchmark):
    def run(operations, function, *arguments):
        benchmark.extra_info.update(operations=operations, kernels=kernels.PATH)
        return benchmark(function, *arguments)

    return run


def call_on_each(function, values):
    for value in values:
        function(value)


def test_builtin_call(measure, boards):
    """The baseline: a builtin that does next to nothing with the same arguments."""
    measure(BOARDS, call_on_each, callable, boards["legal"])


@pytest.mark.parametrize("kind", ["legal", "near_miss"])
def test_is_valid_fleet(measure, boards, kind):
    measure(BOARDS, call_on_each, is_valid_fleet, boards[kind])


@pytest.mark.parametrize("kind", ["legal", "near_miss"])
def test_pure_python_check(measure, boards, kind):
    measure(BOARDS, call_on_each, legality.is_valid_fleet, boards[kind])


def test_check_fleets(measure, boards):
    mixed = array("Q", boards["legal"] + boards["near_miss"]) * 5
    assert measure(len(mixed), check_fleets, mixed)[:BOARDS] == b"\1" * BOARDS


def test_fleet_counts_worst_position(measure):
    """No position has more nodes or choices than the empty board, and nothing is cached."""
    assert measure(1, fleet_counts, 0, 0)[0] == 629_736_192


@pytest.mark.parametrize("function", [fleet_counts, best_shot, any_fleet_fits])
def test_average_over_games(measure, positions, function):
    measure(len(positions), lambda: list(starmap(function, positions)))


def test_random_fleet(measure):
    random_fleet()
    assert is_valid_fleet(measure(1, random_fleet))
