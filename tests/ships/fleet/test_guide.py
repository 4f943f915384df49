import re
from pathlib import Path

import pytest

from ships.fleet import read_board
from tests.support.fleets import FLEET

GUIDE = (Path(__file__).parents[3] / "docs" / "fleets.md").read_text()


def _blocks(language):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE)
    assert blocks
    return blocks


@pytest.mark.parametrize("code", _blocks("python"), ids=lambda _: "example")
def test_the_examples_hold(code):
    exec(code, {})


def test_the_fleet_shown_is_read():
    assert list(map(read_board, _blocks("text"))) == [FLEET]
