"""The channel daemon behind its RPC, on the embedded node."""

import asyncio
import contextlib
import resource
from base64 import b64decode

import pytest

from channel.daemon.checks import wallet_problems
from channel.daemon.host import running_host
from channel.daemon.lobby import Lobby
from channel.daemon.wallet import Wallet
from channel.engine import Policy
from channel.keys import REGTEST
from gsp import RpcError, SetupError
from gsp.rpc_client import RpcClient
from gsp.rpc_server import serve_rpc
from regtest.network import running_network
from ships.chain import ships_game
from ships.daemon import ShipsMethods
from ships.player import ships_player
from ships.rules import DECLARATION, STATEMENT
from tests.support.node import FOREIGN_ADDRESS, client_of, refusal
from tests.support.ships import FLEET_TEXTS, FLEETS, NAMES, cells
from tests.support.waiting import until

one_rule_set = pytest.mark.parametrize("rules", [STATEMENT], ids=["statement"])


class Table:
    """A network with an open channel of alice and bob, each with a daemon."""

    def __init__(self, stack, rules, datadir):
        self.enter = stack.enter_async_context
        self.rules, self.datadir = rules, datadir

    async def open(self, policy, wallet_key):
        game = ships_game(self.rules, REGTEST)
        self.network = await self.enter(running_network(self.datadir, game))
        self.node = await self.enter(client_of(self.network.node))
        self.host = await self.new_host(self.rules, policy)
        self.lobby = Lobby(self.host)
        for name in NAMES:
            await self.lobby.register(name)
        self.id = await self.lobby.create("alice", wallet_key=wallet_key)
        await self.mine()
        await self.lobby.join("bob", self.id, wallet_key=wallet_key)
        await self.mine()
        self.daemons = [await self.daemon(name) for name in NAMES]
        return self

    async def new_host(self, rules, policy=None):
        settings = self.network.host_settings("xs", self.datadir / "players", policy)
        return await self.enter(running_host(lambda _: ships_player(rules), settings))

    async def daemon(self, name):
        methods = ShipsMethods(self.host, self.host.sit(self.id, name))
        server = await self.enter(serve_rpc(methods.table(), 0))
        return await self.enter(RpcClient(f"http://127.0.0.1:{server.port}"))

    async def mine(self, count=1):
        tip = self.network.node.mine(count)[-1]
        await self.lobby.until(lambda reply: reply.get("blockhash") == tip, "getnullstate")
        for seat in self.host.seats.values():
            await seat.until(lambda seat=seat: seat.seat.chain.block_hash == tip)

    async def state(self, player):
        return await self.daemons[player].call("getcurrentstate")

    async def shooter(self):
        """The player who is to shoot, once both daemons agree."""

        async def agreed():
            first, second = [(await self.state(n))["current"]["state"] for n in (0, 1)]
            return first == second and first["parsed"]["phase"] == "shoot" and first

        return (await until(agreed))["whoseturn"]

    async def begin(self):
        for daemon, fleet in zip(self.daemons, FLEET_TEXTS, strict=True):
            await daemon.notify("setposition", [fleet])
        return await self.shooter()

    async def sink_everything(self, player):
        for cell in cells(FLEETS[1 - player]):
            await self.shooter()
            await self.daemons[player].call("shoot", {"row": cell // 8, "column": cell % 8})

    async def pending_moves(self):
        pending = await self.node.name_pending()
        return [(op["name"], op["value"].split('"')[5]) for op in pending]


@pytest.fixture
async def open_table(rules, tmp_path):
    async with contextlib.AsyncExitStack() as stack:

        async def opened(policy=None, wallet_key=False):
            return await Table(stack, rules, tmp_path).open(policy, wallet_key)

        yield opened


@pytest.mark.parametrize("wallet_key", [False, True], ids=["own key", "wallet"])
async def test_an_honest_game_costs_one_closing_transaction(open_table, rules, wallet_key):
    table = await open_table(Policy(concede_seconds=60), wallet_key)
    winner = await table.begin()
    await table.sink_everything(winner)
    closer, move = (winner, "w") if rules is STATEMENT else (1 - winner, "l")
    assert await until(table.pending_moves) == [(f"p/{NAMES[closer]}", move)]
    await table.mine()
    assert (await table.lobby.result(table.id))["winner"] == winner
    state = await table.state(winner)
    assert (state["existsonchain"], "current" in state) == (False, False)


@one_rule_set
async def test_the_state_has_the_fields_of_the_original_and_no_others(open_table):
    table = await open_table()
    await table.daemons[1].notify("setposition", [FLEET_TEXTS[1]])
    state = await table.state(1)
    on_chain = await table.lobby.ask("getchannel", table.id)
    del on_chain["channel"]["state"]["proof"]
    assert state == {
        "id": table.id,
        "playername": "bob",
        "existsonchain": True,
        "version": state["version"],
        "blockhash": on_chain["blockhash"],
        "height": on_chain["height"],
        "myships": FLEET_TEXTS[1],
        "current": {"meta": on_chain["channel"]["meta"], "state": on_chain["channel"]["state"]},
        "pending": {},
    }


@one_rule_set
async def test_waitforchange_returns_on_a_block_and_at_once_for_a_caller_behind(open_table):
    table = await open_table()
    daemon, before = table.daemons[1], await table.state(1)
    await daemon.notify("setposition", [FLEET_TEXTS[1]])  # Not bob's turn, so nothing changes.
    assert (await table.state(1))["version"] == before["version"]
    waiting = asyncio.create_task(daemon.call("waitforchange", [before["version"]]))
    await table.mine()
    assert (await waiting)["height"] == before["height"] + 1
    behind = await daemon.call("waitforchange", [before["version"]], timeout=4)
    assert behind["version"] == before["version"] + 1


@one_rule_set
async def test_an_illegal_order_gets_an_error_that_says_why(open_table):
    table = await open_table()
    touching = FLEET_TEXTS[0].replace("xxxx..xx\n........", "xxxx..xx\n....x...")
    daemon = table.daemons[0]
    assert "touch" in (await refusal(daemon.call("setposition", [touching]))).message
    assert "no position" in (await refusal(daemon.call("setposition", ["xx"]))).message
    assert "phase" in (await refusal(daemon.call("shoot", {"row": 0, "column": 0}))).message
    player = await table.begin()
    shooter, target = table.daemons[player], table.daemons[1 - player]
    row, column = divmod(cells(FLEETS[1 - player])[0], 8)
    await shooter.call("shoot", {"row": row, "column": column})
    await table.shooter()
    for daemon, method, params, reason in [
        (shooter, "shoot", {"row": row, "column": column}, "shot at already"),
        (shooter, "shoot", {"row": 0, "column": 8}, "off the board"),
        (shooter, "shoot", {"row": "0", "column": 0}, "row"),
        (target, "shoot", {"row": 7, "column": 7}, "not your turn"),
        (shooter, "setposition", [FLEET_TEXTS[1 - player]], "set already"),
    ]:
        with pytest.raises(RpcError, match=reason):
            await daemon.call(method, params)


@one_rule_set
async def test_validateposition_reads_saved_text_and_never_fails(open_table):
    daemon = (await open_table()).daemons[0]
    saved = "\ufeffMy fleet\r\n\r\n" + FLEET_TEXTS[0].upper().replace("\n", "\r\n")
    assert await daemon.call("validateposition", [saved]) is True
    for junk in ("", "x" * 64, "\0", 5, None):
        assert await daemon.call("validateposition", [junk]) is False


async def test_filedispute_is_sent_once_and_is_resolved_by_the_next_move(open_table):
    table = await open_table(Policy(autopilot=False), wallet_key=True)
    player = await table.begin()
    waiting = table.daemons[1 - player]
    txid = await waiting.call("filedispute")
    assert await waiting.call("filedispute") == ""
    assert (await table.state(1 - player))["pending"] == {"dispute": txid}
    await table.mine()
    state = await table.state(player)
    assert state["dispute"] == {"height": state["height"], "whoseturn": player, "canresolve": False}
    await table.daemons[player].notify("shoot", {"row": 7, "column": 2})
    assert await table.pending_moves() == [(f"p/{NAMES[player]}", "r")]
    await table.mine()
    assert "dispute" not in await table.state(player)


@one_rule_set
async def test_a_dispute_that_the_wallet_refuses_gives_no_txid_and_says_why(open_table):
    table = await open_table()
    await table.node.lockunspent(False, await table.node.listunspent())
    assert await table.daemons[1].call("filedispute") == ""
    assert any("cannot send the dispute" in each for each in (await table.state(1))["problems"])
    await table.node.lockunspent(True)
    await table.mine()
    assert await until(table.pending_moves) == [("p/bob", "d")]


@one_rule_set
async def test_a_failed_transaction_is_no_problem_once_it_is_not_needed(open_table):
    table = await open_table()
    await table.node.lockunspent(False, await table.node.listunspent())
    assert await table.daemons[1].call("filedispute") == ""
    await table.begin()
    await table.mine()
    assert not any("cannot send" in each for each in table.host.seats[table.id, "bob"].problems)


@one_rule_set
async def test_bulky_junk_waits_behind_the_game_and_is_not_logged_each_time(open_table, caplog):
    table = await open_table()
    bob = table.host.seats[table.id, "bob"]
    feed, fed = bob.feed, []
    bob.feed = lambda event: (fed.append(len(getattr(event, "message", b""))), feed(event))
    costly, flood = b"\x0a\x00" * 10_000, 40
    junk = [costly] * flood + [b"\xff", b"\x0a\x00\x12\x01"]
    await asyncio.gather(*[table.host.relay.send(table.id, each) for each in junk])
    await table.begin()
    assert 0 < fed.count(len(costly)) < flood
    assert sum("'bob'" in line and "ignoring" in line for line in caplog.messages) == 1


@one_rule_set
@pytest.mark.parametrize(
    ("field", "value", "complaint"),
    [("state", "catching-up", "is 'catching-up'"), ("height", 1e999, "does not answer as a GSP")],
)
async def test_a_gsp_of_no_use_is_named_until_it_recovers(
    open_table, monkeypatch, field, value, complaint
):
    table = await open_table()
    await until(lambda: all(each.seat.chain for each in table.host.seats.values()))
    call = table.host.gsp.call

    async def garbled(method, params=None):
        reply = await call(method, params)
        return {**reply, field: value} if isinstance(reply, dict) else reply

    monkeypatch.setattr("channel.daemon.watcher._PATIENCE_SECONDS", 0)
    table.host.gsp.call = garbled
    carol = table.host.sit(table.id, "carol")
    assert complaint in (await until(lambda: list(table.host.problems)))[0]
    table.host.gsp.call = call
    await until(lambda: carol.seat.chain and not list(table.host.problems))


async def test_a_player_who_resigns_loses(open_table):
    table = await open_table(wallet_key=True)
    await table.begin()
    await table.daemons[0].call("resign")
    await table.mine()
    assert (await table.lobby.result(table.id))["winner"] == 1


@one_rule_set
async def test_a_bystander_follows_the_game_and_makes_no_move(open_table):
    table = await open_table()
    carol = await table.daemon("carol")
    await table.begin()

    async def phase():
        return (await carol.call("getcurrentstate"))["current"]["state"]["parsed"][
            "phase"
        ] == "shoot"

    await until(phase)
    assert await carol.call("filedispute") == ""
    with pytest.raises(RpcError, match="no game running"):
        await carol.call("shoot", {"row": 0, "column": 0})


@one_rule_set
async def test_a_proof_is_not_sent_again_while_it_is_on_its_way(open_table, monkeypatch):
    table = await open_table(Policy(first_resend_seconds=0.005, last_resend_seconds=0.005))
    sent, receipt = [], asyncio.Event()

    async def send(_, message):
        sent.append(message)
        await receipt.wait()

    monkeypatch.setattr(table.host.relay, "send", send)
    seat = table.host.seats[table.id, "alice"]
    ordering = asyncio.create_task(table.daemons[0].call("setposition", [FLEET_TEXTS[0]]))
    await seat.until(lambda: seat.seat.resends >= 3)
    assert len(sent) == 1
    receipt.set()
    await ordering
    await until(lambda: len(sent) > 1)


@one_rule_set
async def test_with_a_full_disk_it_sends_nothing_says_why_and_goes_on_later(open_table):
    table = await open_table()
    player = await table.begin()
    state, shot = await table.state(player), {"row": 7, "column": 2}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        error = await refusal(table.daemons[player].call("shoot", shot))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot write the journal" in error.message
    assert await table.state(player) == {**state, "problems": [error.message]}
    await table.daemons[player].call("shoot", shot)
    assert await table.shooter() == 1 - player
    assert "problems" not in await table.state(player)


@one_rule_set
async def test_a_message_that_cannot_be_journaled_is_taken_once_the_disk_works(open_table):
    table = await open_table(Policy(autopilot=False))  # So that nothing is sent again.
    journal, bob = table.host.journal, table.host.seats[table.id, "bob"]
    await table.daemons[1].notify("setposition", [FLEET_TEXTS[1]])
    journal._db.execute(
        "CREATE TEMP TRIGGER failing BEFORE UPDATE ON matches "
        f"WHEN new.seat = {bob.keeper.claim.row} BEGIN SELECT RAISE(FAIL, 'disk I/O error'); END"
    )
    await table.daemons[0].notify("setposition", [FLEET_TEXTS[0]])
    await until(lambda: list(bob.problems))
    assert b64decode((await table.state(1))["current"]["state"]["base64"]) == b"\x08\x00"
    journal._db.execute("DROP TRIGGER failing")
    await table.shooter()
    assert list(bob.problems) == []


@one_rule_set
async def test_a_gsp_with_other_rules_is_refused_by_name(open_table):
    host = await (await open_table()).new_host(DECLARATION)
    with pytest.raises(SetupError, match="rule set 'statement', not 'declaration'"):
        await host.failure()


@one_rule_set
async def test_the_checks_before_a_game_name_each_cause(open_table):
    table = await open_table()
    wallet, address = table.host.wallet, await table.node.getnewaddress()

    async def only_problem(name="alice", address=address, wallet=wallet):
        [problem] = await wallet_problems(wallet, name, address)
        return problem

    assert await wallet_problems(wallet, "alice", address) == []
    assert "not registered" in await only_problem(name="nobody")
    assert "the key to sign for" in await only_problem(address=FOREIGN_ADDRESS)
    await table.node.lockunspent(False, await table.node.listunspent())
    assert "no funds" in await only_problem()
    await table.node.lockunspent(True)
    await table.node.encryptwallet("passphrase")
    assert "locked" in await only_problem()
    await table.node.createwallet("other")
    assert "/wallet/NAME" in await only_problem()
    async with RpcClient(f"{table.network.node.url}/wallet/other") as other:
        assert "does not own" in (await wallet_problems(Wallet(other), "alice"))[0]
