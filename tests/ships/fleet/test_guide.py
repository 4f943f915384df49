import pytest

from ships.fleet import read_board
from tests.support.docs import code_blocks
from tests.support.fleets import FLEET


@pytest.mark.parametrize("code", code_blocks("fleets", "python"), ids=lambda _: "example")
def test_the_examples_hold(code):
    exec(code, {})


def test_the_fleet_shown_is_read():
    assert list(map(read_board, code_blocks("fleets", "text"))) == [FLEET]
