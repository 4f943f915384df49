import asyncio
import socket
from contextlib import asynccontextmanager

import apsw
import pytest

from gsp.errors import SetupError
from regtest.node import mine_automatically, running_node
from regtest.node.chain import Chain
from regtest.node.publisher import publishing
from regtest.node.store import opened_store
from regtest.xayad import running_xayad
from tests.support.node import client_of, refusal
from tests.support.waiting import until


@asynccontextmanager
async def session(datadir):
    async with running_node(datadir) as node, client_of(node, "") as rpc:
        yield node, rpc


async def test_a_newcomer_needs_no_wallet_and_no_funds(tmp_path):
    async with session(tmp_path) as (node, rpc):
        assert await rpc.createwallet(wallet_name="", descriptors=False) == {"name": ""}
        await rpc.name_register("p/a")
        assert (node.mempool_size, await rpc.getblockcount()) == (1, 0)
        assert node.mine(2)[-1] == await rpc.getbestblockhash()
        assert node.mempool_size == 0


async def test_a_restart_keeps_invalid_blocks_passphrases_and_the_zmq_address(tmp_path):
    async with session(tmp_path) as (node, rpc):
        blocks = node.mine(3)
        await rpc.invalidateblock(blocks[1])
        await rpc.createwallet(wallet_name="safe", passphrase="words")
        await rpc.trackedgames("add", "xs")
        addresses = await rpc.getzmqnotifications()
    async with session(tmp_path) as (node, rpc), client_of(node, "safe") as safe:
        assert await rpc.getbestblockhash() == blocks[0]
        await rpc.reconsiderblock(blocks[1])
        assert await rpc.getbestblockhash() == blocks[2]
        assert (await refusal(safe.name_register("p/a"))).code == -13
        assert await rpc.getzmqnotifications() == addresses
        assert await rpc.trackedgames() == []


async def test_a_zmq_port_taken_meanwhile_is_replaced(tmp_path):
    async with session(tmp_path) as (_, rpc):
        address = (await rpc.getzmqnotifications())[0]["address"]
    with socket.create_server(("127.0.0.1", int(address.rpartition(":")[2]))):
        async with session(tmp_path) as (_, rpc):
            assert (await rpc.getzmqnotifications())[0]["address"] != address


async def test_what_is_in_use_or_unusable_is_refused(tmp_path):
    (tmp_path / "file").touch()
    async with running_node(tmp_path / "a") as node:
        for datadir, port, words in [
            ("a", 0, "in use by another node"),
            ("b", node.port, "already in use"),
            ("file", 0, "as the data directory"),
        ]:
            with pytest.raises(SetupError, match=words):
                async with running_node(tmp_path / datadir, port):
                    pass


@pytest.mark.parametrize(("binary", "words"), [("missing", "cannot run"), ("false", "not start")])
async def test_a_xayad_that_does_not_run_is_named(tmp_path, binary, words):
    with pytest.raises(SetupError, match=words):
        async with running_xayad(binary, tmp_path):
            pass


async def test_automatic_mining_follows_transactions(tmp_path):
    async with session(tmp_path) as (node, rpc):
        await rpc.name_register("p/before")
        miner = asyncio.create_task(mine_automatically(node, interval=3600, delay=0))
        await until(lambda: node.mempool_size == 0)
        await rpc.name_register("p/after")
        await until(lambda: node.mempool_size == 0)
        miner.cancel()
        assert await rpc.getblockcount() == 2


async def test_a_long_mining_call_lets_other_calls_through(tmp_path):
    async with session(tmp_path) as (_, rpc):
        mining = asyncio.create_task(rpc.mine(10**9))
        assert 0 < await until(rpc.getblockcount) < 10**9
        mining.cancel()


def test_a_change_that_fails_leaves_no_trace(tmp_path, monkeypatch):
    with opened_store(tmp_path) as db, publishing(db) as publisher:
        chain, announced = Chain(db, publisher), []
        monkeypatch.setattr(publisher, "block", lambda *arguments: announced.append(arguments))
        db.pragma("max_page_count", db.pragma("page_count"))
        with pytest.raises(apsw.FullError):
            chain.mine(1000)
        assert (chain.blocks.tip().height, announced) == (0, [])
        db.pragma("max_page_count", 10_000)
        assert [chain.blocks.find(block).height for block in chain.mine(1)] == [1]
        assert len(announced) == 1
