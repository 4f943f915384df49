import random
from functools import partial

import pytest

from ships import best_shot, fleet_counts, random_fleet
from ships.bot import Level, choose_shot
from ships.fleet import ALL_CELLS, cell_name, kernels
from tests.support.fleets import FLEET, board, coverage, positions_of_game


def _likeliest(fleets):
    """The cells that some fleets cover and others do not, likeliest first."""
    counts = coverage(fleets)
    return sorted((c for c in range(64) if 0 < counts[c] < len(fleets)), key=lambda c: -counts[c])


def _misses(fleets, cell):
    """In one game against each fleet, shooting `cell` and then always the likeliest."""
    hit = [fleet for fleet in fleets if fleet >> cell & 1]
    missed = [fleet for fleet in fleets if not fleet >> cell & 1]
    later = (_misses(part, _likeliest(part)[0]) for part in (hit, missed) if len(part) > 1)
    return len(missed) + sum(later)


@pytest.fixture(scope="module")
def endgames():
    """Positions with few fleets and no certain hit, and what each promising shot costs."""
    rng, costs = random.Random(1), {}
    for _ in range(6):
        for guessed, hits in positions_of_game(random_fleet(rng), best_shot):
            census = kernels.Census(guessed, hits)
            if census.total < 150 and census.cells.count(census.total) == hits.bit_count():
                fleets = list(map(census.fleet, range(census.total)))
                costs[guessed, hits] = {c: _misses(fleets, c) for c in _likeliest(fleets)[:4]}
    return costs


def test_the_endgame_takes_the_cheapest_shot(each_path, endgames):
    for position, costs in endgames.items():
        assert best_shot(*position) == min(costs, key=costs.get)


def test_the_likeliest_shot_is_not_always_the_cheapest(endgames):
    assert any(best_shot(*position) != next(iter(costs)) for position, costs in endgames.items())


def test_every_path_plays_the_same_game(each_path, on_path):
    game = list(positions_of_game(FLEET, best_shot))
    with on_path(each_path.paths()[-1]):
        assert list(positions_of_game(FLEET, best_shot)) == game


def test_the_opening_shot_is_the_likeliest_cell():
    _, cells = fleet_counts(0, 0)
    assert cells[best_shot(0, 0)] == max(cells)


def test_a_certain_hit_comes_first(each_path):
    assert cell_name(best_shot(board("G8 H8"), board("H8"))) == "H7"


@pytest.mark.parametrize("level", Level)
def test_any_answers_get_a_fresh_cell_until_none_is_left(level):
    rng = random.Random(2)
    for truth in (0, ALL_CELLS, FLEET, rng.getrandbits(64)):
        guessed = 0
        for _ in range(64):
            guessed |= 1 << choose_shot(guessed, guessed & truth, level, rng)
        assert guessed == ALL_CELLS
        with pytest.raises(ValueError, match="none left to shoot"):
            choose_shot(guessed, truth, level, rng)


def test_the_easy_level_follows_up_a_hit():
    rng, hit = random.Random(3), board("D4")
    shots = {cell_name(choose_shot(hit, hit, Level.EASY, rng)) for _ in range(50)}
    assert shots == {"C4", "E4", "D3", "D5"}


def test_the_hard_level_needs_far_fewer_shots():
    rng = random.Random(4)
    fleets = [random_fleet(rng) for _ in range(6)]

    def mean_shots(level):
        shoot = partial(choose_shot, level=level, rng=rng)
        return sum(len(list(positions_of_game(fleet, shoot))) for fleet in fleets) / len(fleets)

    assert mean_shots(Level.HARD) < 36 < mean_shots(Level.EASY)
