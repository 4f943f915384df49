import pytest

from ships.rules import RULE_SETS
from tests.support.ships import make_pairing
from tests.support.ships_chain import ShipsChain


@pytest.fixture(params=RULE_SETS)
def rules(request):
    return RULE_SETS[request.param]


@pytest.fixture
def pairing(rules):
    return make_pairing(rules)


@pytest.fixture
def chain(rules):
    with ShipsChain(rules) as chain:
        yield chain
