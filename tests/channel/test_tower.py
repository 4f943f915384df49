import asyncio
import contextlib
import subprocess
from types import SimpleNamespace

import pytest

from channel.encoding import to_base64
from channel.engine import Policy
from channel.engine.broadcasting import broadcast_message
from channel.keys import REGTEST
from channel.moves import abort_move, dispute_move
from channel.tower import Terms, rpc, running_tower, serve_tower
from gsp import RpcError, SetupError
from gsp.rpc_client import RpcClient
from regtest import running_stage
from regtest.scenarios.catalogue import Options
from regtest.scenarios.ships.sea import Sea
from ships.chain import ships_game
from ships.player import ships_player
from ships.rules import STATEMENT
from tests.support.commands import refused, running
from tests.support.waiting import free_port, until

MADE_UP = "ab" * 32


@pytest.fixture
async def stage():
    async with running_stage(ships_game(STATEMENT, REGTEST), ships_player(STATEMENT)) as stage:
        await stage.chain.register("tower")
        yield stage


@pytest.fixture
async def game(stage):
    """Both players have left. alice's `proofs` of four turns, also as relay `messages`."""
    sea = Sea(stage, Options())
    alice, bob = await stage.actor("alice"), await stage.actor("bob")
    await sea.begin(alice, bob)
    proofs, messages = [], []
    for hits in range(1, 5):
        await sea.score(alice, hits)
        proofs.append(alice.proof())
        message = broadcast_message(alice.pairing.meta.reinit, alice.driver.seat.best)
        messages.append(to_base64(message))
    turn_count = alice.driver.seat.best.turn_count
    for actor in (alice, bob):
        await actor.stop()
    return SimpleNamespace(
        id=sea.channel_id, alice=alice, proofs=proofs, messages=messages, turn_count=turn_count
    )


@contextlib.asynccontextmanager
async def tower_on(stage, *, listening=False, name="tower", **terms):
    relay_url = stage.settings.relay_url if listening else None
    settings = stage.settings_for("tower", relay_url=relay_url, policy=Policy(burial_blocks=3))
    async with (
        running_tower(lambda _: stage.player, settings, Terms(name, **terms)) as tower,
        serve_tower(tower) as server,
        RpcClient(f"http://127.0.0.1:{server.port}") as client,
    ):
        yield tower, client


async def dispute(stage, game, proof):
    await stage.chain.send("bob", dispute_move(game.id, proof))
    await stage.chain.mine()


async def expect_answer(stage, game):
    [answer] = await stage.chain.mine_next("the tower's answer")
    assert answer.name == "tower"
    assert "disputeheight" not in await stage.chain.channel(game.id)


def seats_on_disk(tower):
    journal = tower.host.journal
    rows = [journal._rows(f"SELECT * FROM {table}") for table in ("seats", "matches", "history")]
    return [*map(len, rows), len(list(journal.directory.glob("locks/*")))]


async def test_a_proof_outlasts_a_restart_and_is_dropped_once_the_close_is_buried(stage, game):
    async with tower_on(stage) as (tower, client):
        await client.call("send", {"channel": game.id.upper(), "message": game.messages[-1]})
        assert seats_on_disk(tower) == [2, 2, 0, 2]
    await dispute(stage, game, game.proofs[0])
    async with tower_on(stage) as (tower, client):
        await expect_answer(stage, game)
        shown = (await client.call("getcurrentstate"))["channels"][game.id]
        assert (shown["players"], shown["transactions"]) == (["alice", "bob"], 1)

        # alice is on turn in her latest state, and no tower can move for her.
        await dispute(stage, game, game.proofs[-1])
        await stage.chain.ending(game.id, "bob", ["timeout"])
        await until(lambda: not tower.show()["channels"][game.id]["existsonchain"])
        await stage.chain.mine(3)
        await until(lambda: seats_on_disk(tower) == [0, 0, 0, 0])
        assert tower.show()["channels"] == {}


async def test_it_hears_proofs_on_the_relay_and_guards_only_the_player_named(stage, game):
    async with tower_on(stage, listening=True) as (tower, client):
        watched = await client.call("watch", {"channel": game.id, "player": "bob"})
        assert watched == {"players": ["bob"]}
        await until(lambda: tower.show()["channels"][game.id]["turncount"] == game.turn_count)
        await dispute(stage, game, game.proofs[0])
        driver = tower.host.seats[game.id, "bob"]
        await driver.until(lambda: driver.seat.channel.dispute_height)
        assert await stage.chain.mempool() == []
    async with tower_on(stage) as (_, client):  # Without a relay, the new seat asks the old one.
        assert await client.call("watch", [game.id]) == {"players": ["bob", "alice"]}
        await expect_answer(stage, game)


async def test_it_seats_a_late_joiner_and_forgets_a_channel_aborted_in_its_absence(stage):
    alice, bob = await stage.actor("alice"), await stage.actor("bob")
    joined, aborted = await stage.create(alice), await stage.create(alice)
    async with tower_on(stage) as (_, client):
        for channel in (joined, aborted):
            assert await client.call("watch", [channel]) == {"players": ["alice"]}
    await stage.join(bob, joined)
    await stage.chain.send("alice", abort_move(aborted))
    await stage.chain.mine()
    async with tower_on(stage) as (tower, _):
        await until(lambda: tower.show()["channels"][joined]["players"] == ["alice", "bob"])
        await until(lambda: tower.host.seats[aborted, "alice"].seat.chain)
        await stage.chain.mine(3)
        await until(lambda: list(tower.show()["channels"]) == [joined])


async def test_junk_is_refused_with_its_cause_and_nothing_is_stored(stage, game):
    good = game.messages[-1]
    forged = good[:-12] + good[-12:].swapcase()
    async with tower_on(stage, players=frozenset({"carol"})) as (tower, client):
        for method, params, cause in [
            ("watch", [MADE_UP], "no such channel"),
            ("watch", ["12"], "64 hex digits"),
            ("watch", [game.id, "mallory"], "not in the channel"),
            ("watch", [game.id], "only the players"),
            ("send", [game.id, good], "only the players"),
            ("send", [MADE_UP, good], "no such channel"),
            ("send", [game.id, "%%"], "not base64"),
            ("send", [game.id, "////"], "no BroadcastMessage"),
            ("send", [game.id, ""], "not for the players"),
            ("send", [game.id, forged], "signature|signed"),
            ("send", [game.id, "A" * 10_000], "over 8192 bytes"),
        ]:
            with pytest.raises(RpcError, match=cause):
                await client.call(method, params)
        assert seats_on_disk(tower) == [0, 0, 0, 0]


@pytest.mark.parametrize("limit", ["channel_transactions", "daily_transactions"])
async def test_its_budget_holds_across_restarts_but_not_for_its_operator(stage, game, limit):
    async with tower_on(stage, **{limit: 1}) as (_, client):
        await client.call("send", [game.id, game.messages[1]])
        await dispute(stage, game, game.proofs[0])
        await expect_answer(stage, game)
    async with tower_on(stage, **{limit: 1}) as (tower, client):
        await client.call("send", [game.id, game.messages[3]])
        await dispute(stage, game, game.proofs[2])
        [problem] = await until(lambda: tower.show()["channels"][game.id]["problems"])
        assert "has sent its 1 transactions" in problem
        assert await stage.chain.mempool() == []

        await tower.watch_own(game.id, "alice")
        await stage.chain.mine()
        await until(lambda: not tower.show()["channels"][game.id]["problems"])
        assert tower.show()["channels"][game.id]["transactions"] == 2


async def test_a_transaction_that_fails_costs_no_budget(stage, game):
    wallet = stage.chain.wallet
    async with tower_on(stage) as (tower, client):
        await client.call("send", [game.id, game.messages[-1]])
        await stage.chain.send("bob", dispute_move(game.id, game.proofs[0]))
        await wallet.call("lockunspent", False, await wallet.call("listunspent"))
        await stage.chain.mine()
        await until(lambda: tower.show()["channels"][game.id]["problems"])
        assert tower.show()["transactionstoday"] == 0


async def test_callers_are_held_to_the_channels_and_the_rate(stage, monkeypatch):
    alice = await stage.actor("alice")
    first, second = await stage.create(alice), await stage.create(alice)
    async with tower_on(stage, channels=1) as (tower, client):
        await client.call("watch", [first])
        with pytest.raises(RpcError, match="the tower is full"):
            await client.call("watch", [second])
        await tower.watch_own(second)
        assert list(tower.show()["channels"]) == [first, second]

        monkeypatch.setattr(rpc, "CALLS_A_SECOND", 1)
        server = rpc.TowerServer(tower)
        rpc.caller_ip.set("192.0.2.1")
        calls = [server.watch(first) for _ in range(20)]
        assert "calls a second" in str((await asyncio.gather(*calls, return_exceptions=True))[-1])
        for method in (server.stop, server.getcurrentstate):
            with pytest.raises(RpcError, match="for the operator"):
                method()


async def test_it_checks_its_name_and_its_directory_before_it_starts(stage):
    with pytest.raises(SetupError, match="'p/nobody' is not registered"):
        async with tower_on(stage, name="nobody"):
            pass
    async with tower_on(stage):
        with pytest.raises(SetupError, match="another tower is running"):
            async with tower_on(stage):
                pass


async def test_the_command_guards_a_channel_named_by_flag(stage, game, tmp_path):
    settings, port = stage.settings, free_port()
    flags = ["tower", "--name=tower", f"--port={port}", f"--datadir={tmp_path}"]
    flags += [f"--xaya_rpc_url={settings.node_url}", f"--gsp_rpc_url={settings.gsp_url}"]
    flags += [f"--broadcast_rpc_url={settings.relay_url}", f"--watch={game.id}:alice"]
    with running("broadside", *flags, stdout=subprocess.PIPE) as process:
        assert str(port) in await asyncio.to_thread(process.stdout.readline)
        async with RpcClient(f"http://127.0.0.1:{port}") as client:

            async def has_the_proof():
                shown = (await client.call("getcurrentstate"))["channels"].get(game.id)
                return shown and shown["turncount"] == game.turn_count

            await until(has_the_proof)
            await dispute(stage, game, game.proofs[0])
            await expect_answer(stage, game)
            await client.notify("stop")
        assert await asyncio.to_thread(process.wait, 30) == 0
    complaint = await asyncio.to_thread(refused, "broadside", *flags, "--rules=declaration")
    assert "rule set 'statement', not 'declaration'" in complaint


async def test_the_command_serves_chess_too(tmp_path):
    tabletop = pytest.importorskip("tabletop")
    from regtest.scenarios.tabletop.plots import PLOTS
    from regtest.scenarios.tabletop.scripts import begin

    async with running_stage(tabletop.tabletop_game(REGTEST), tabletop.TabletopPlayer()) as stage:
        await stage.chain.register("tower")
        settings = stage.settings
        flags = ["tower", "--game=Chess", "--name=tower", "--port=0", f"--datadir={tmp_path}"]
        flags += [f"--xaya_rpc_url={settings.node_url}", f"--gsp_rpc_url={settings.gsp_url}"]
        with running("broadside", *flags, stdout=subprocess.PIPE) as process:
            url = (await asyncio.to_thread(process.stdout.readline)).split()[-1]
            alice, bob = await stage.actor("alice", tower_url=url), await stage.actor("bob")
            game = SimpleNamespace(id=await begin(stage, PLOTS["chess"], alice, bob))
            await bob.order("Nf6")
            await alice.its_turn()
            stale = alice.proof()
            await alice.order("d3")
            await alice.stop()
            await dispute(stage, game, stale)
            await expect_answer(stage, game)
