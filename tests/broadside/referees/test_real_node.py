"""Servers that are given the URLs of a node, a GSP and a relay."""

import argparse
import asyncio

import pytest

from broadside.api import Site
from broadside.commands import serve
from broadside.referees import RealChain
from broadside.referees.flags import chain_settings
from channel.daemon.host import running_host
from channel.daemon.lobby import Lobby
from channel.keys import REGTEST
from channel.player import Decision
from gsp import SetupError
from gsp.rpc_client import RpcClient
from regtest.network import running_network
from regtest.node import mine_automatically
from ships import moves
from ships.autoplay import play_seat
from ships.board import Phase
from ships.chain import ships_game
from ships.player import ShipsPlayer
from ships.rules import STATEMENT
from tests.support.referees import SHIP_CELLS, Seat, refereeing
from tests.support.waiting import until


@pytest.fixture
async def network(tmp_path):
    async with running_network(tmp_path, ships_game(STATEMENT, REGTEST)) as network:
        yield network


@pytest.fixture
async def miner(network):
    mining = asyncio.create_task(mine_automatically(network.node, interval=3600))
    yield mining
    mining.cancel()


def server_on(network, datadir, **more):
    real = RealChain(network.node.url, network.gsp_urls["xs"], relay_url=network.relay_url, **more)
    return refereeing(datadir, real=real)


async def test_two_players_with_a_server_each_and_a_reorg(network, miner, tmp_path):
    async with server_on(network, tmp_path / "a") as one, server_on(network, tmp_path / "b") as two:
        ada = await Seat.create(one, opponent="anyone")
        await ada.reaches("open")
        [offer] = (await two.get("/lobby/xayaships"))["open"]
        bob = await Seat.create(two, "Bob", join=offer["id"])
        await asyncio.gather(ada.place(), bob.place())
        shooter, other = (ada, bob) if await ada.shooter() == ada.id else (bob, ada)
        await bob.shooter()
        assert "not your turn" in (await other.shoot("A1", 409))["error"]
        await shooter.shoot(SHIP_CELLS[0])
        await ada.send({"type": "resign"})
        view = await bob.reaches("settled")
        assert (view["game"]["winners"], view["players"][1]["name"]) == ([bob.id], "Ada")

        miner.cancel()
        async with RpcClient(network.node.url) as node:
            await node.call("invalidateblock", [await node.call("getbestblockhash")])
        assert "winners" not in (await bob.reaches("playing"))["game"]
        network.node.mine()
        assert (await bob.reaches("settled"))["game"]["winners"] == [bob.id]


async def test_a_stranger_takes_a_friends_seat_until_a_reorg_gives_it_back(network, tmp_path):
    async with (
        server_on(network, tmp_path / "a") as client,
        running_host(
            lambda _: ShipsPlayer(STATEMENT), network.host_settings("xs", tmp_path)
        ) as host,
        RpcClient(network.node.url) as node,
    ):
        await Lobby(host).register("Eve")
        ada = await Seat.create(client)
        bob = await ada.friend(name="Bob")
        await asyncio.gather(ada.place(), bob.place())
        await until(lambda: client.venue.live[ada.table.game["id"]].channel_id)
        network.node.mine()
        channel = (await ada.reaches("joining"))["game"]["channel"]
        [bobs_join] = await node.call("getrawmempool")
        eves_join, address = (
            await Lobby(host).join("Eve", channel),
            await node.call("getnewaddress"),
        )

        block = await node.call("generateblock", [address, [eves_join]])
        playing = asyncio.create_task(play_seat(host.sit(channel, "Eve")))
        await ada.shooter()
        playing.cancel()
        assert (await ada.view())["players"][1]["name"] == "Eve"
        await bob.shoot("A1", 403)

        await node.call("invalidateblock", [block["hash"]])
        await node.call("generateblock", [address, [bobs_join]])

        async def replayed():
            view = await ada.view()
            return view["game"]["variants"] == 1 and view

        assert (await until(replayed))["players"][1]["name"] == "Bob"
        for seat in (ada, bob):
            await seat.place()
        shooter = ada if await ada.shooter() == ada.id else bob
        assert (await shooter.shoot("A1"))["order"] == 4


class Liar(ShipsPlayer):
    def decide(self, position):
        if position.state.phase is Phase.ANSWER:
            return Decision(moves.reply(hit=True))
        return super().decide(position)


async def test_a_proven_lie_is_told_and_wins_the_game(network, miner, tmp_path):
    settings = network.host_settings("xs", tmp_path / "liar")
    async with (
        server_on(network, tmp_path / "a") as client,
        running_host(lambda _: Liar(STATEMENT), settings) as host,
    ):
        ada = await Seat.create(client, opponent="anyone")
        await ada.place()
        channel = (await ada.reaches("open"))["game"]["channel"]
        await Lobby(host).register("Eve")
        await Lobby(host).join("Eve", channel)
        lying = asyncio.create_task(play_seat(host.sit(channel, "Eve")))
        for cell in ("A1", "B2"):  # No two ships touch at a corner.
            while await ada.shooter() != ada.id:
                pass
            await ada.shoot(cell)
        view = await ada.reaches("settled")
        lying.cancel()
    assert view["game"]["winners"] == [ada.id]
    assert "has lied" in view["private"]["notices"][0]


async def test_a_channel_is_created_once_though_its_id_was_lost(network, tmp_path):
    async with server_on(network, tmp_path / "a") as client:
        ada = await Seat.create(client, opponent="anyone")
        [live] = client.venue.live.values()
        channel = await until(lambda: live.channel_id)
        live.show(channel=None)
    async with server_on(network, tmp_path / "a") as ada.client:
        network.node.mine()
        assert (await ada.reaches("open"))["game"]["channel"] == channel
        assert network.node.mempool_size == 0


async def test_visitors_spend_only_what_is_sponsored_and_take_no_name_of_the_wallet(
    network, miner, tmp_path
):
    request = {"game": {"referee": "xayaships", "opponent": "anyone"}, "players": [{}]}
    async with server_on(network, tmp_path / "a", sponsored_games=0) as client:
        assert "--sponsor" in (await client.post("/games", request, 403))["error"]
        await client.started()
    async with RpcClient(network.node.url) as node:
        await node.call("name_register", ["p/Ada"])
    async with server_on(network, tmp_path / "a", sponsored_games=1) as client:
        view = await (await Seat.create(client, opponent="anyone")).reaches("open")
        assert view["players"][0]["chain_name"] == "Ada 2"
    async with server_on(network, tmp_path / "a", sponsored_games=1) as client:
        assert "today" in (await client.post("/games", request, 403))["error"]


def settings_of(*flags):
    parser = argparse.ArgumentParser()
    serve.configure(parser)
    args = parser.parse_args(flags)
    site = Site(args.host, args.public_url, args.allow_origin)
    return chain_settings(args, args.datadir, private=site.is_private)


@pytest.mark.parametrize(
    ("flags", "sponsored"),
    [
        ([], None),
        (["--host=0.0.0.0"], 0),
        (["--public-url=https://example.org"], 0),
        (["--allow-origin=*"], 0),
        (["--host=0.0.0.0", "--sponsor=5"], 5),
    ],
)
def test_opening_the_server_closes_the_wallet(flags, sponsored):
    urls = ["--xaya_rpc_url=http://127.0.0.1:1", "--gsp_rpc_url=http://127.0.0.1:2"]
    assert settings_of(*urls, *flags).real.sponsored_games == sponsored


def test_half_a_real_chain_is_refused():
    with pytest.raises(SetupError, match="needs --gsp_rpc_url"):
        settings_of("--xaya_rpc_url=http://127.0.0.1:1")
