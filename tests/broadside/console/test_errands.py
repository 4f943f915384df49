import re

import pytest

from broadside.console import ships_lists
from channel.daemon.checks import name_status
from channel.daemon.lobby import Queries
from channel.daemon.wallet import Wallet
from gsp import SetupError
from gsp.rpc_client import RpcClient
from gsp.rpc_server import serve_rpc
from tests.support.waiting import free_port, until


def id_in(output):
    return re.search(r"\b[0-9a-f]{64}\b", output)[0]


async def test_channels_are_created_listed_joined_and_aborted(real, run):
    names = ["alice", "[bold]bob\u202e"]
    ids = [id_in(await run("create", "--name", name, "--yes", *real.flags)) for name in names]

    async def lobby_has(count):
        return len(re.findall(r"[0-9a-f]{64}", await run("lobby", *real.gsp))) == count

    await until(lambda: lobby_has(2))
    first = await run("lobby", "--limit", 1, *real.gsp)
    second = await run("lobby", "--after", re.search(r"--after (\S+)", first)[1], *real.gsp)
    assert [id_in(first), id_in(second)] == ids
    assert r"[bold]bob\u202e" in second

    with pytest.raises(SetupError, match="only 'alice', who opened"):
        await run("abort", ids[0], "--name", names[1], *real.flags)
    with pytest.raises(SetupError, match="another name"):
        await run("join", ids[0], "--name", "alice", *real.flags)
    await run("join", ids[0][:8].upper(), "--name", "carol", "-y", "--wallet_key", *real.flags)
    await run("abort", ids[1], "--name", names[1], *real.flags)
    await until(lambda: lobby_has(0))
    async with RpcClient(real.gsp[1]) as gsp, RpcClient(real.node.url) as node:
        players = (await gsp.call("getchannel", [ids[0]]))["channel"]["meta"]["participants"]
        in_wallet = [(await node.call("getaddressinfo", [p["address"]]))["ismine"] for p in players]
    assert ([p["name"] for p in players], in_wallet) == (["alice", "carol"], [False, True])


async def test_a_name_is_registered_only_after_a_yes(real, start, run):
    with pytest.raises(SetupError, match="Give --yes"):
        await run("create", "--name", "alice", *real.flags)
    refused = start("create", "--name", "alice", *real.flags)
    refused.type("")
    with pytest.raises(SetupError, match="not registered"):
        await refused.ended()
    agreed = start("create", "--name", "alice", *real.flags)
    agreed.type(" Y")
    assert "[y/N] Registered p/alice." in await agreed.ended()


async def test_what_would_lose_a_game_is_refused_before_it(real, run):
    alice = ["create", "--name", "alice", "--yes", *real.flags]
    with pytest.raises(SetupError, match="same --rules"):
        await run(*alice, "--rules", "statement")
    with pytest.raises(SetupError, match="Start the GSP"):
        await run(*alice, "--gsp_rpc_url", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(SetupError, match="Give --name"):
        await run("create", *real.flags)
    with pytest.raises(SetupError, match="there is no channel"):
        await run("join", "0" * 64, *alice[1:])
    async with RpcClient(real.node.url) as node:
        await node.call("name_register", ["p/alice", "{}"])
        await node.call("encryptwallet", ["secret"])
    with pytest.raises(SetupError, match="Unlock it"):
        await run(*alice)


async def test_a_password_stays_out_of_the_next_command(real, run):
    url = real.node.url.replace("//", "//user:hunter2@")
    output = await run("create", "--name", "alice", "--yes", *real.flags, "--xaya_rpc_url", url)
    assert "user:***@" in output
    assert "hunter2" not in output


async def test_a_gsp_without_lists_is_paged_from_its_state():
    def channel(*names):
        return {"meta": {"participants": [{"name": name} for name in names]}}

    scores = {"a": {"won": 1, "lost": 2}, "b": {"won": 3, "lost": 0}, "c": {"won": 1, "lost": 0}}
    state = {"channels": {"01": channel("a", "b"), "02": channel("c")}, "gamestats": scores}
    methods = {"getcurrentstate": lambda: {"gamestate": state}}
    async with (
        serve_rpc(methods, 0) as server,
        RpcClient(f"http://127.0.0.1:{server.port}") as client,
    ):
        gsp = Queries(client)
        first = await ships_lists.leaderboard_page(gsp, 2, None)
        last = await ships_lists.leaderboard_page(gsp, 2, first["next"])
        assert [each["name"] for each in first["players"] + last["players"]] == ["b", "c", "a"]
        assert last["next"] is None
        assert await ships_lists.every_opening(gsp) == [(0, "02", "c")]
        assert await ships_lists.score_sentence(gsp, "a") == "a has won 1 and lost 2."


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["play", "--size", 9], "--size is for chess and Go only"),
        (["play", "chess", "--level", "easy"], "--level is for Xayaships only"),
        (["create", "chess", "--komi", 6.5], "for Go only"),
        (["play", "--fleet", "/no/such/file"], "No such file"),
        (["play", "go", "--engine", "no-such-engine"], "Install it"),
    ],
)
async def test_a_bad_command_line_is_refused_before_anything_starts(words, cause, run):
    with pytest.raises(SetupError, match=cause):
        await run(*words)


async def test_a_name_is_found_while_a_block_takes_it_from_the_mempool(real):
    class Mining(Wallet):
        async def call(self, *call):
            try:
                return await super().call(*call)
            finally:
                real.node.mine()

    real.miner.cancel()
    async with RpcClient(real.node.url) as node:
        await node.call("name_register", ["p/alice", "{}"])
        assert (await name_status(Mining(node), "alice"))["name"] == "p/alice"
