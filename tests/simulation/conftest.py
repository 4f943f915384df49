import contextlib
from functools import partial

import pytest

from channel.engine import Policy
from ships.rules import RULE_SETS
from tests.simulation.duel import Duel
from tests.simulation.ships_table import ShipsTable
from tests.simulation.world import new_world


@pytest.fixture(params=RULE_SETS)
def rules(request):
    return RULE_SETS[request.param]


@pytest.fixture
def new_duel(rules, tmp_path):
    """Each call ends the duel before it."""
    with contextlib.ExitStack() as stack:

        def make(me=0, *, autopilot=True, **options):
            stack.close()
            world = stack.enter_context(new_world(partial(ShipsTable, rules), 0, tmp_path))
            return Duel(world, me, Policy(autopilot=autopilot), **options)

        yield make


@pytest.fixture
def duel(new_duel):
    """Our player is to shoot."""
    return new_duel().begin()
