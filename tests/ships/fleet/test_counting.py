import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from ships import best_shot, fleet_counts, random_fleet
from ships.fleet import ALL_CELLS, any_fleet_fits, census, queries
from tests.support.fleets import (
    ALL_FLEETS,
    FLEET,
    board,
    coverage,
    random_guesses,
    slow_fleets,
    slow_is_valid,
)


def _position(rng, shots, lie=False):
    guessed = random_guesses(rng, shots)
    return guessed, guessed & (random_fleet(rng) ^ lie << rng.randrange(64))


@pytest.fixture(scope="module")
def listed():
    """Late positions, some with a lie in them, and every fleet that fits each."""
    rng = random.Random(2)
    positions = [_position(rng, rng.randrange(30, 56), lie=n % 2) for n in range(60)]
    positions += [(ALL_CELLS, FLEET), (ALL_CELLS, 0), (ALL_CELLS, ALL_CELLS)]
    positions += [(ALL_CELLS ^ (FLEET | board("D3 H3 H4 H5 C5 C6 D8 E8")), 0)]
    return {position: slow_fleets(*position) for position in positions}


def test_the_empty_board(each_path):
    total, cells = fleet_counts(0, 0)
    assert (total, cells[0], cells[9]) == (ALL_FLEETS, 221_227_448, 115_350_802)
    assert sum(cells) == 18 * total


def test_counts_agree_with_the_oracle(each_path, listed):
    assert {0, 1} < {len(fleets) for fleets in listed.values()}
    for position, fleets in listed.items():
        assert fleet_counts(*position) == (len(fleets), coverage(fleets))


def test_each_fleet_has_one_rank(each_path, listed):
    for position, fleets in listed.items():
        fitting = each_path.Census(*position)
        assert sorted(map(fitting.fleet, range(fitting.total))) == sorted(fleets)
        for rank in (-1, fitting.total):
            with pytest.raises(IndexError):
                fitting.fleet(rank)


def test_a_shot_splits_the_counts(each_path):
    rng = random.Random(3)
    for shots in (2, 6, 10, 15, 20):
        guessed, hits = _position(rng, shots)
        total, cells = fleet_counts(guessed, hits)
        cell = rng.choice([cell for cell in range(64) if not guessed >> cell & 1])
        if_hit, hit_cells = fleet_counts(guessed | 1 << cell, hits | 1 << cell)
        if_missed, missed_cells = fleet_counts(guessed | 1 << cell, hits)
        assert (if_hit, if_missed) == (cells[cell], total - cells[cell])
        assert list(map(sum, zip(hit_cells, missed_cells, strict=True))) == cells


def test_the_bounds_that_the_kernels_rely_on():
    """census.c has room for so many nodes, and census.py for so many paths."""
    empty = census.Census(0, 0)
    assert sum(map(len, empty._ways_to)) == 8297
    paths = Counter({0: 1})
    for cell in reversed(range(64)):
        for node in empty._ways_to[cell]:
            choices = [choice for choice in empty._choices[cell] if not choice.ship & ~node]
            paths[node] = sum(paths[node & ~choice.closes] for choice in choices)
    assert ALL_FLEETS < paths[ALL_CELLS] < 2**40


@pytest.mark.parametrize("steps", [0, queries.QUICK_LOOK_STEPS, 10**6])
def test_fitting_agrees_with_the_oracle(each_path, listed, monkeypatch, steps):
    monkeypatch.setattr(queries, "QUICK_LOOK_STEPS", steps)
    for position, fleets in listed.items():
        assert any_fleet_fits(*position) is bool(fleets)


def test_fitting_agrees_with_counting(each_path):
    rng = random.Random(4)
    for n in range(150):
        guessed = random_guesses(rng, rng.randrange(12, 45))
        hits = guessed & (random_fleet(rng) ^ random_guesses(rng, n % 4)) if n % 5 else 0
        assert any_fleet_fits(guessed, hits) is (fleet_counts(guessed, hits)[0] > 0)


@pytest.mark.parametrize("cells", ["G7 H8", "D8 E8 F8 G8 H8", "A1 B1 C1 D1 H5 H6 H7 H8"])
def test_early_lies(each_path, cells):
    hits = board(cells)
    assert not any_fleet_fits(hits, hits)
    assert fleet_counts(hits, hits) == (0, [0] * 64)
    assert not hits >> best_shot(hits, hits) & 1


def test_the_quick_look_gives_up_in_time(each_path):
    assert each_path.look_for_fleet(0, 0, 6) is None
    assert each_path.look_for_fleet(0, 0, 7) is True


@pytest.mark.parametrize("function", [fleet_counts, any_fleet_fits, best_shot])
def test_bad_answers_are_refused(function):
    with pytest.raises(ValueError, match="guessed must fit in 64 bits"):
        function(2**64, 0)
    with pytest.raises(ValueError, match="hits must fit in 64 bits"):
        function(1, -1)
    with pytest.raises(ValueError, match="C4 is hit and was not guessed"):
        function(board("A1"), board("A1 C4"))
    with pytest.raises(TypeError, match="integer"):
        function(1.0, 0)


def test_random_fleets_cover_each_cell_as_often_as_all_fleets():
    rng, draws = random.Random(5), 4000
    fleets = [random_fleet(rng) for _ in range(draws)]
    for seen, count in zip(coverage(fleets), fleet_counts(0, 0)[1], strict=True):
        share = count / ALL_FLEETS
        assert abs(seen - draws * share) < 4 * (draws * share * (1 - share)) ** 0.5


def test_a_seed_gives_the_same_fleets_on_every_path(each_path, on_path):
    def draw():
        rng = random.Random(6)
        return [random_fleet(rng) for _ in range(50)]

    fleets = draw()
    assert all(map(slow_is_valid, fleets))
    with on_path(each_path.paths()[-1]):
        assert draw() == fleets


def test_without_a_seed_the_system_picks():
    state = random.getstate()
    assert random_fleet() != random_fleet()
    assert random.getstate() == state


def test_threads_do_not_disturb_each_other():
    def answers(position):
        return fleet_counts(*position), best_shot(*position)

    rng = random.Random(7)
    positions = [_position(rng, rng.randrange(8, 30)) for _ in range(20)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, positions * 3)) == list(map(answers, positions)) * 3
