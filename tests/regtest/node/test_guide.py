import re

from regtest.node.calls import METHODS
from tests.support.docs import code_blocks, page

GUIDE = page("node")


def test_the_example_runs():
    [example] = code_blocks("node")
    exec(example, {})


def test_every_call_is_listed():
    table = GUIDE.partition("| Topic | Calls |")[2].partition("\n\n")[0]
    assert set(re.findall(r"`(\w+)`", table)) == set(METHODS)
