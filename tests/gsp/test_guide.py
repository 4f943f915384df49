"""The code in the guide to writing a GSP."""

import pytest

import gsp as package
from tests.support.docs import code_blocks
from tests.support.waiting import until


async def test_the_example_passes_its_own_test_and_follows_a_node(gsp, node):
    names = {"__name__": "hill"}
    for code in code_blocks("writing-a-gsp"):
        exec(code, names)
    node.game_id = "hill"
    node.mine(ann="climb")
    node.mine()

    async def scored():
        return (await client.call("getpoints", ["ann"])).get("points") == 2

    async with gsp(names["HILL"]) as client:
        await until(scored)


def test_the_public_names_load_and_no_others():
    assert all(getattr(package, name) for name in package.__all__)
    with pytest.raises(AttributeError):
        _ = package.dumps
