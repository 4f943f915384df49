"""The GSP gets to the node's tip, whatever happens on the way."""

import asyncio
import logging
from dataclasses import replace

import pytest

from gsp import catchup
from tests.support.gsp_game import NOTES
from tests.support.gsp_node import GENESIS, FakeNode
from tests.support.waiting import until


@pytest.mark.usefixtures("no_polling")
async def test_live_blocks_and_reorgs_need_no_catch_up(gsp, node):
    async with gsp() as client:
        await client.synced()
        node.mine(ann="one", bob="two")
        node.mine(ann=None)
        await client.synced()
        node.detach()
        await client.synced()
        node.detach()
        node.mine_many(3)
        await client.synced()
    assert node.requested_from == []


@pytest.mark.parametrize(("node_page", "own_page"), [(7, 1000), (1000, 7)])
async def test_catch_up_is_paged_and_shows_progress(
    gsp, node, monkeypatch, caplog, node_page, own_page
):
    caplog.set_level(logging.INFO)
    monkeypatch.setattr(catchup, "PROGRESS_SECONDS", 0)
    monkeypatch.setattr(catchup, "PAGE_BLOCKS", own_page)
    node.page_size = node_page
    node.mine_many(50)
    async with gsp() as client:
        await client.synced()
    assert set(node.requested_from) >= set(node.active[:50:7])
    assert "catching up: block 50 of 50 (100%" in caplog.text


async def test_prepare_sees_blocks_before_they_are_applied_and_cannot_write(gsp, node):
    seen = []

    def prepare(db, blocks):
        seen.append((db.execute("SELECT count(*) FROM heights").get, blocks[0].height))
        db.execute("INSERT INTO heights VALUES (-1)")
        raise RuntimeError("a hint may fail")

    node.mine_many(300)
    async with gsp(replace(NOTES, prepare=prepare)) as client:
        await client.synced()
    assert seen
    assert all(applied == first - 1 for applied, first in seen)


@pytest.mark.parametrize(("detaches", "attaches"), [(0, 3), (2, 0), (2, 2), (3, 5)])
async def test_a_restart_goes_on_from_the_stored_block(gsp, node, detaches, attaches):
    node.mine_many(5)
    async with gsp() as client:
        await client.synced()
    stored, node.requested_from = node.tip, []
    node.detach(detaches)
    node.mine_many(attaches)
    async with gsp() as client:
        await client.synced()
    assert set(node.requested_from) == {stored}


@pytest.mark.usefixtures("no_polling")
async def test_the_next_notification_shows_that_one_was_lost(gsp, node):
    async with gsp() as client:
        await client.synced()
        node.mine(ann="lost", lose=True)
        node.mine(bob="heard")
        await client.synced()


async def test_the_very_last_notification_may_be_lost(gsp, node):
    async with gsp() as client:
        await client.synced()
        node.mine(ann="lost", lose=True)
        await client.synced()
        node.detach(lose=True)
        await client.synced()


@pytest.mark.usefixtures("no_polling")
async def test_repeated_foreign_and_broken_notifications_change_nothing(gsp, node, caplog):
    node.mine_many(2)
    async with gsp(pruning=0) as client:
        await client.synced()
        tip, node.requested_from = node.tip, []
        node.announce("attach", tip)
        node.announce("detach", tip)
        node.announce("detach", tip, reqtoken="another client's")
        node.publish("game-block-detach json nt2", node.payload(tip))
        for junk in (b"", b"\xff", b"[]", b'{"block":7}', b"[" * 5000):
            node.publish("game-block-attach json nt", junk)
        node.publish("game-block-attach json nt")
        node.submit("ann", "after all that")
        await until(lambda: pending_moves(client))
        await client.synced()
    assert node.requested_from == []
    assert "resyncing" not in caplog.text


async def pending_moves(client):
    return (await client.call("getpendingstate"))["pending"]


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(lambda steps: [], id="all lost"),
        pytest.param(lambda steps: steps[1:], id="first lost"),
        pytest.param(lambda steps: steps[:2] + steps[3:], id="middle lost"),
        pytest.param(lambda steps: steps[:-1], id="last lost"),
        pytest.param(lambda steps: [step for step in steps for _ in range(2)], id="repeated"),
        pytest.param(lambda steps: steps[::-1], id="reversed"),
    ],
)
@pytest.mark.parametrize("blocks", [5, 12])
async def test_a_faulty_page_is_fetched_again(gsp, node, fault, blocks):
    faults = iter([fault])
    node.tamper = lambda steps: next(faults, list)(steps)
    node.page_size = 5
    node.mine_many(blocks)
    async with gsp() as client:
        await client.synced()


async def test_a_catch_up_with_no_steps(gsp, node):
    node.mine()
    send_updates = node.rpc_game_sendupdates

    def after_a_reorg(**params):
        del node.active[1:]
        return send_updates(**params)

    node.rpc_game_sendupdates = after_a_reorg
    async with gsp() as client:
        await until(lambda: node.requested_from)
        await client.synced()
    assert node.tip == GENESIS


async def test_notifications_that_never_arrive_are_explained(gsp, node, caplog):
    node.tamper = lambda steps: []
    node.mine()
    async with gsp() as client:
        await until(lambda: "no notifications arrive from tcp://127.0.0.1:" in caplog.text)
        node.tamper = list
        await client.synced()


@pytest.mark.parametrize(("depth", "resyncs"), [(2, False), (3, True)])
async def test_a_reorg_deeper_than_the_pruning_resyncs_and_says_so(
    gsp, node, caplog, depth, resyncs
):
    node.mine_many(6)
    async with gsp(pruning=2) as client:
        await client.synced()
        node.requested_from = []
        node.detach(depth)
        node.mine(ann="new branch")
        await client.synced()
    assert ("is pruned; resyncing" in caplog.text) == resyncs
    assert (GENESIS in node.requested_from) == resyncs


async def test_a_node_that_is_not_there_yet_and_then_still_starting(gsp, node, caplog):
    async def start_late():
        await until(lambda: "cannot be reached" in caplog.text)
        node.starting = True
        await node.start()
        await until(lambda: "is still starting" in caplog.text)
        node.starting = False

    await node.stop()
    node.mine_many(2)
    starter = asyncio.create_task(start_late())
    async with gsp() as client:
        await client.synced()
    await starter
    assert "secret" not in caplog.text


async def test_a_node_that_restarts_with_another_address_and_cookie(gsp, node, tmp_path):
    cookie = tmp_path / ".cookie"
    cookie.write_text(node.credentials)
    async with gsp(node_url=f"127.0.0.1:{node.port}", cookie=cookie) as client:
        await client.synced()
        await node.stop()
        assert (await client.in_state("disconnected"))["blockhash"] == node.tip
        node.mine(ann="while away")
        node.credentials = "__cookie__:new"
        cookie.write_text(node.credentials)
        await node.start()
        await client.synced()
        node.submit("bob", "heard again")
        await until(lambda: pending_moves(client))


async def test_a_game_that_somebody_untracked_is_tracked_again(gsp, node):
    async with gsp() as client:
        await client.synced()
        node.tracked = False
        await until(lambda: node.tracked)


@pytest.mark.parametrize("knows_our_blocks", [False, True])
async def test_a_node_behind_the_gsp_is_waited_for(gsp, node, knows_our_blocks):
    node.mine_many(6)
    async with gsp() as client:
        await client.synced()
    active, blocks, node.requested_from = node.active, node.blocks, []
    node.active, node.downloading = active[:3], knows_our_blocks
    if not knows_our_blocks:
        node.blocks = {block: blocks[block] for block in node.active}
    async with gsp() as client:
        assert (await client.in_state("out-of-sync"))["height"] == 6
        node.active, node.blocks = active, blocks
        await client.synced()
    assert node.requested_from == []


@pytest.mark.parametrize(("pruning", "resyncs"), [(-1, False), (3, False), (2, True)])
async def test_a_node_that_never_saw_our_branch(gsp, node, pruning, resyncs):
    node.mine_many(8)
    async with gsp(pruning=pruning) as client:
        await client.synced()
    for block in node.active[-3:]:
        del node.blocks[block]
    del node.active[-3:]
    node.mine_many(4)
    node.requested_from = []
    async with gsp(pruning=pruning) as client:
        await client.synced()
    assert (GENESIS in node.requested_from) == resyncs


async def test_a_node_that_lacks_the_blocks_is_explained(gsp, node, caplog):
    node.mine()
    node.rpc_game_sendupdates = lambda **params: {"error": True}
    async with gsp() as client:
        await client.in_state("out-of-sync")
        del node.rpc_game_sendupdates
        await client.synced()
    assert "use a node that keeps every block" in caplog.text


async def test_the_game_starts_after_its_first_block(gsp, node):
    twin = FakeNode()
    twin.mine_many(3)
    async with gsp(replace(NOTES, first_block=(3, twin.tip))) as client:
        envelope = {"gameid": "nt", "chain": "regtest", "state": "pregenesis"}
        assert await client.call("getcurrentstate") == envelope
        node.mine_many(3)
        node.mine(ann="the first that counts")
        await client.synced(first_height=3)


@pytest.mark.parametrize("host", ["0.0.0.0", "*", "[::]"])
async def test_a_node_that_publishes_on_every_interface_is_reached_at_its_host(gsp, node, host):
    node.zmq_host = host
    node.mine_many(2)
    async with gsp() as client:
        await client.synced()
