import asyncio
import re

import pytest

from broadside.console import unattended
from channel.keys import REGTEST
from gsp import Settings, SetupError, running_gsp
from gsp.rpc_client import RpcClient
from ships.chain import ships_game
from ships.rules import DECLARATION
from tests.support.waiting import free_port, until


def bot(real, name, *words):
    return ["bot", "--name", name, "--yes", "--level", "easy", *words, *real.flags]


async def test_two_bots_that_both_wait_end_up_playing(real, start):
    real.miner.cancel()
    bots = [start(*bot(real, name, "--games", 1)) for name in ("one", "two")]
    for each in bots:
        await each.shows("Opened a channel")

    async def mine_transactions():
        while True:
            await real.node.has_transactions()
            real.node.mine()

    miner = asyncio.create_task(mine_transactions())
    for each in bots:
        await each.shows("On watch for 12 blocks")
    miner.cancel()
    real.node.mine(12)
    outputs = "".join([await each.ended() for each in bots])
    assert [outputs.count(text) for text in ("Aborting", "You win!", "You lose.")] == [1, 1, 1]


async def test_bots_play_many_games_at_once_and_stop(start, run):
    bots = [start("bot", "--games", 3, "--at_once", 3) for _ in range(2)]
    for each in bots:
        assert (await each.ended()).count("The GSP says") == 3
    rows = re.findall(r"(bot\S*) +(\d) +(\d)", await run("stats"))
    assert {name: int(won) + int(lost) for name, won, lost in rows} == {"bot": 3, "bot-2": 3}


async def test_a_lost_race_and_an_expired_channel_are_followed_by_a_new_one(real, start, run):
    created = await run("create", "--name", "alice", "--yes", *real.flags)
    await until(lambda: not real.node.mempool_size)
    real.miner.cancel()
    channel_id = re.search(r"\w{64}", created)[0]
    await until(lambda: listed(run, real, channel_id))
    await run("join", channel_id, "--name", "quick", "--yes", *real.flags)
    slow = start(*bot(real, "slow", "--at_once", 1))
    await slow.shows("Joining alice")
    real.node.mine()
    first = (await slow.shows(r"(?s)Another player was quicker.* (\w{8})  Opened a channel"))[1]
    real.node.mine()
    await until(lambda: listed(run, real, first))
    real.node.mine(12)
    await slow.shows(rf"(?s){first}  The channel ended without a game.*Opened a channel")


async def test_a_bot_waits_for_a_gsp_that_is_away(real, start, tmp_path):
    settings = Settings(real.node.url, tmp_path / "late", rpc_port=free_port())
    url = f"http://127.0.0.1:{settings.rpc_port}"
    waiting = start(*bot(real, "bot", "--at_once", 1), "--gsp_rpc_url", url)
    for outages in (1, 2):
        await waiting.shows("cannot be reached")
        real.node.mine(13)
        async with running_gsp(ships_game(DECLARATION, REGTEST), settings):
            await waiting.shows(f"(?s)(Opened a channel.*){{{outages}}}")


async def listed(run, real, channel_id):
    return channel_id in await run("lobby", *real.gsp)


async def test_a_restarted_bot_resumes_and_waits_out_a_broken_wallet(real, start, monkeypatch):
    monkeypatch.setattr(unattended, "_RETRY_SECONDS", 0.05)
    first = start(*bot(real, "bot", "--at_once", 1))
    await first.shows("Opened a channel")
    with pytest.raises(SetupError, match="already running as 'bot'"):
        await start(*bot(real, "bot")).ended()
    await first.interrupt()
    second = start(*bot(real, "bot", "--at_once", 1))
    await second.shows("(?s)Resuming.*plays up to")
    async with RpcClient(real.node.url) as node:
        await node.call("encryptwallet", ["secret"])
        real.node.mine(13)
        await second.shows("wallet is locked")
        assert "Opened" not in second.output
        await node.call("walletpassphrase", ["secret", 600])
    await second.shows("Opened a channel")
