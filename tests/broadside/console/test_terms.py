import pytest

pytest.importorskip("tabletop")

from broadside.console.tabletop_lists import terms_in_words
from tabletop import Offer


@pytest.mark.parametrize(
    ("terms", "ending"),
    [
        ({}, "19x19"),
        ({"komi": 0}, "19x19, komi 0"),
        ({"komi": 6.5, "handicap": 0}, "19x19, komi 6.5"),
        ({"handicap": "auto"}, "19x19, handicap auto"),
    ],
)
def test_an_offer_of_go_shows_whatever_is_not_the_default(terms, ending):
    assert terms_in_words(Offer(game="go", **terms).show()).endswith(f", {ending}")
