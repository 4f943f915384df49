"""What a GSP serves, and what it refuses to start on."""

import asyncio
import shutil
import socket
import threading
from dataclasses import replace

import pytest

from gsp import Query, RpcError, SetupError, methods
from tests.support.gsp_game import NOTES
from tests.support.gsp_node import FakeNode
from tests.support.waiting import until


async def test_replies_share_one_envelope(gsp, node):
    node.mine(ann="hello")
    async with gsp(replace(NOTES, rules="house")) as client:
        await client.synced()
        envelope = {"gameid": "nt", "chain": "regtest", "state": "up-to-date"}
        envelope |= {"blockhash": node.tip, "height": 1}
        assert await client.call("getnullstate") == envelope
        assert await client.call("getnote", ["ann"]) == envelope | {"note": "hello"}
        assert await client.call("getnote", {"name": "bob"}) == envelope | {"note": None}
        assert await client.call("getinfo") == {
            "gameid": "nt",
            "chain": "regtest",
            "rules": "house",
        }
        for params, complaint in ([7], "'name' must be a string"), ([""], "the name is empty"):
            with pytest.raises(RpcError, match=complaint):
                await client.call("getnote", params)


async def test_the_state_hash_follows_the_state(gsp, node):
    async def state_hash():
        await client.synced()
        return (await client.call("getstatehash"))["statehash"]

    async with gsp() as client:
        node.mine(ann="one", bob="two")
        first = await state_hash()
        node.detach()
        assert await state_hash() != first
        node.mine(bob="two", ann="one")
        assert await state_hash() == first


async def test_waitforchange(gsp, node, monkeypatch):
    monkeypatch.setattr(methods, "WAIT_SECONDS", 600)
    async with gsp() as client:
        await client.synced()
        assert await client.call("waitforchange", ["ab" * 32]) == node.tip
        known = ("", "no hash", "0" * 64, node.tip, node.tip.upper())
        waits = [asyncio.create_task(client.call("waitforchange", [each])) for each in known]
        node.submit("ann", "no block yet")
        done, _ = await asyncio.wait(waits, timeout=0.2)
        assert not done
        tip = node.mine()
        assert await asyncio.gather(*waits) == [tip] * len(known)


async def test_waits_end_without_a_change(gsp, monkeypatch):
    monkeypatch.setattr(methods, "WAIT_SECONDS", 0.01)
    async with gsp(replace(NOTES, first_block=(9, "ab" * 32))) as client:
        assert await client.call("waitforchange", ["cd" * 32]) == ""
        assert await client.call("waitforpendingchange", [0]) == await client.call(
            "getpendingstate"
        )


async def test_pending_moves_follow_the_mempool(gsp, node, monkeypatch):
    async def pending():
        await client.synced()
        reply = await client.call("getpendingstate")
        assert reply["blockhash"] == node.tip
        return reply["pending"]

    monkeypatch.setattr(methods, "WAIT_SECONDS", 600)
    async with gsp() as client:
        assert await pending() == []
        reply, entries = await client.call("getpendingstate"), []
        for text in ("mined", "dropped", "waits"):
            wait = asyncio.create_task(client.call("waitforpendingchange", [reply["version"]]))
            entries.append(node.submit("ann", text))
            reply = await wait
            assert reply["pending"][-1] == text
        assert await client.call("waitforpendingchange", [reply["version"] - 1]) == reply
        node.mempool.remove(entries[1]["txid"])
        node.mine(entries[0])
        assert await pending() == ["waits"]
        node.detach()
        node.mempool.reverse()
        assert await pending() == ["mined", "waits"]


async def test_a_failing_pending_function_does_not_stop_the_blocks(gsp, node, caplog):
    async with gsp(replace(NOTES, pending=lambda db, moves: [1 / m.data for m in moves])) as client:
        await client.synced()
        entry = node.submit("ann", 0)
        await until(lambda: "ZeroDivisionError" in caplog.text)
        node.mempool.remove(entry["txid"])
        node.mine()
        await client.synced()
        assert (await client.call("getpendingstate"))["blockhash"] == node.tip


@pytest.mark.parametrize("lacking", ["flag", "game", "node"])
async def test_pending_moves_may_be_off(gsp, node, lacking):
    node.zmq_types = node.zmq_types[: 1 if lacking == "node" else 2]
    game = replace(NOTES, pending=None) if lacking == "game" else NOTES
    async with gsp(game, pending_moves=lacking != "flag") as client:
        for call in ("getpendingstate", None), ("waitforpendingchange", [0]):
            with pytest.raises(RpcError, match=r"pending moves are not tracked \(error -32603"):
                await client.call(*call)


async def test_a_slow_client_holds_up_no_block_and_keeps_its_snapshot(gsp, node):
    reading, release = threading.Event(), threading.Event()

    def slow(db):
        reading.set()
        release.wait(30)
        return NOTES.show(db)

    async with gsp(replace(NOTES, queries={"slow": Query("seen", slow)})) as client:
        await client.synced()
        call = asyncio.create_task(client.call("slow"))
        await until(reading.is_set)
        node.mine(ann="meanwhile")
        await client.synced()
        release.set()
        reply = await call
    assert (reply["height"], reply["seen"]) == (0, {"notes": {}, "blocks": 0})


async def test_a_long_block_holds_up_no_client_and_stays_unseen(gsp, node):
    applying, release = threading.Event(), threading.Event()

    def apply(db, block):
        NOTES.apply(db, block)
        applying.set()
        release.wait(30)

    async with gsp(replace(NOTES, apply=apply)) as client:
        await client.synced()
        node.mine(ann="slow")
        await until(applying.is_set)
        assert (await client.call("getcurrentstate"))["gamestate"] == {"notes": {}, "blocks": 0}
        release.set()
        await client.synced()


async def test_stop_is_answered_and_frees_the_data_directory(gsp):
    for _ in range(2):
        async with gsp() as client:
            await client.notify("stop")
            await asyncio.wait_for(client.running.stopped(), 20)


async def refusal(starting):
    """The message with which a GSP gives up, at the start or later."""
    try:
        async with starting as client:
            await asyncio.wait_for(client.running.stopped(), 20)
    except SetupError as error:
        return str(error)
    pytest.fail("the GSP stopped without complaint")


async def test_wrong_credentials(gsp, node):
    node.credentials = "user:other"
    message = await refusal(gsp())
    assert "refused the credentials" in message
    assert "secret" not in message


@pytest.mark.parametrize("built_with_zmq", [True, False])
async def test_a_node_without_game_notifications(gsp, node, built_with_zmq):
    node.zmq_types = ["pubhashblock"]
    if not built_with_zmq:
        node.rpc_getzmqnotifications = None
    assert "-zmqpubgameblocks" in await refusal(gsp())


async def test_an_absent_node_need_not_be_waited_for(gsp, node):
    await node.stop()
    assert "Start the node" in await refusal(gsp(wait_for_node=False))


async def test_a_data_directory_in_use(gsp):
    async with gsp() as client:
        assert "is in use by another GSP" in await refusal(gsp())
        await client.synced()


async def test_a_data_directory_that_is_a_file(gsp, tmp_path):
    (tmp_path / "file").touch()
    assert "cannot use the data directory" in await refusal(gsp(datadir=tmp_path / "file"))


async def test_a_port_in_use_is_refused_before_the_node_is_waited_for(gsp, node):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        await node.stop()
        assert "already in use" in await refusal(gsp(rpc_port=taken.getsockname()[1]))


async def test_a_store_refuses_another_rule_set_game_or_chain_by_name(gsp, node, tmp_path):
    async with gsp() as client:
        await client.synced()
    assert "rule set 'default', not 'house'" in await refusal(gsp(replace(NOTES, rules="house")))
    shutil.copytree(tmp_path / "nt", tmp_path / "xs")
    assert "game 'nt', not 'xs'" in await refusal(gsp(replace(NOTES, game_id="xs")))
    shutil.copytree(tmp_path / "nt/regtest", tmp_path / "nt/main")
    node.chain_name = "main"
    assert "chain 'regtest', not 'main'" in await refusal(gsp())


@pytest.mark.parametrize("other_height", [2, 6])
async def test_a_store_from_another_chain_of_the_same_name(gsp, node, other_height):
    other = FakeNode("other")
    other.mine_many(other_height)
    node.mine_many(4)
    async with gsp() as client:
        await client.synced()
    node.blocks, node.active = other.blocks, other.active
    assert "is from another chain" in await refusal(gsp())


async def test_a_node_that_changes_its_chain(gsp, node):
    async with gsp() as client:
        await client.synced()
        node.chain_name = "test"
        with pytest.raises(SetupError, match="is now on the chain 'test'"):
            await asyncio.wait_for(client.running.stopped(), 20)


async def test_a_node_with_another_first_block(gsp, node):
    node.mine_many(3)
    assert "is on another chain" in await refusal(gsp(replace(NOTES, first_block=(2, "ab" * 32))))


async def test_a_query_cannot_replace_a_built_in_method(gsp):
    game = replace(NOTES, queries={"stop": Query("x", NOTES.show)})
    assert "has the method stop" in await refusal(gsp(game))


async def test_rules_that_raise_stop_the_gsp_and_harm_nothing(gsp, node):
    def apply(db, block):
        NOTES.apply(db, block)
        assert block.height != 3

    node.mine_many(4)
    assert "failed on block 3" in await refusal(gsp(replace(NOTES, apply=apply)))
    async with gsp() as client:
        await client.synced()
