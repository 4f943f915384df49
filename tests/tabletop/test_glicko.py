import decimal
import runpy
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tabletop import glicko
from tabletop.glicko import UNIT, Rating, rate

PAPER = [(1400, 30, 2), (1550, 100, 0), (1700, 300, 0)]


def papers_example():
    games = [(Rating(points * UNIT, spread * UNIT), score) for points, spread, score in PAPER]
    return rate(Rating(1500 * UNIT, 200 * UNIT), games)


def test_the_example_in_the_paper():
    rating, deviation, volatility = (each / UNIT for each in papers_example())
    assert (round(rating, 2), round(deviation, 2)) == (1464.05, 151.52)
    assert round(volatility, 6) == 0.059996


def test_the_last_bit_does_not_depend_on_the_context_or_the_implementation(monkeypatch):
    expected = Rating(1_464_050_670_539, 151_516_524_124, 59_995_984)
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP):
        assert papers_example() == expected
    pure = pytest.importorskip("_pydecimal")
    monkeypatch.setitem(sys.modules, "decimal", pure)
    module = runpy.run_path(glicko.__file__)
    games = [(Rating(points * UNIT, spread * UNIT), score) for points, spread, score in PAPER]
    assert module["rate"](Rating(1500 * UNIT, 200 * UNIT), games) == expected


def ratings(least, most):
    return st.builds(
        Rating,
        st.sampled_from([least * UNIT, most * UNIT]) | st.integers(least * UNIT, most * UNIT),
        st.integers(UNIT, 350 * UNIT),
        st.integers(UNIT // 1000, UNIT),
    )


@given(ratings(0, 5000), ratings(-4100, 9100))
def test_any_ratings_give_results_in_order(player, opponent):
    lost, drawn, won = (rate(player, [(opponent, score)]) for score in range(3))
    assert 0 <= lost.rating <= player.rating <= won.rating <= 5000 * UNIT
    assert UNIT <= drawn.deviation <= 350 * UNIT
