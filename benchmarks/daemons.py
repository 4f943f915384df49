"""Whole games between two daemon processes, played by a client that polls `getcurrentstate`."""

import time
import timeit
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from statistics import median
from typing import NamedTuple

from benchmarks import games
from benchmarks.programs import (
    OURS,
    Bench,
    Client,
    Programs,
    WrongResult,
    expect,
    fresh_gsp,
    fresh_node,
    serving,
    wait_for,
    wait_for_tip,
)
from benchmarks.rows import Row, Target, turn_rate
from channel.journal import Journal
from channel.keys import REGTEST
from gsp import Json
from gsp.storage import open_store
from ships.fleet import board_text
from ships.rules import DECLARATION

GAMES = 7
POLL_SECONDS = 0.0005
PEER_RETRIES = 4
STATED_PEER_TURNS_A_SECOND = 230

# The mover syncs a draft and its signature. A reply that calls for no move is synced by itself.
_SYNCS_A_TURN = 2.5


class Pair(NamedTuple):
    programs: Programs
    wallet_signs: bool = True


def measure(bench: Bench) -> list[Row]:
    has_peer = bench.peer.shipsd and bench.peer.channel and bench.peer.relay
    pairs = [Pair(OURS), Pair(OURS, wallet_signs=False), *([Pair(bench.peer)] if has_peer else [])]
    with fresh_node(bench) as node:
        games.register_players(node)
        rounds = [
            [_finished_game(bench, node, pair) for pair in pairs]
            for _ in range(bench.scaled(GAMES))
        ]
        floor = _bare_turn(bench, node)
    wallet, own_key, *measured = map(median, zip(*rounds, strict=True))
    peer = measured[0] if measured else 1 / STATED_PEER_TURNS_A_SECOND
    name = "the C++ pair" if measured else "the C++ pair (stated)"
    target = Target(3, faster=True)
    return [
        Row("Two daemons, the wallet signing", wallet, peer, name, target, turn_rate),
        Row("… a turn, beside its waiting", wallet, floor, "a bare `signmessage` and 2.5 syncs"),
        Row("Two daemons, channel keys signing", own_key, peer, name, target, turn_rate),
    ]


def _finished_game(bench: Bench, node: Client, pair: Pair) -> float:
    """The C++ daemon now and then aborts on its own reveal. Ours gets no second try."""
    for _ in range(0 if pair.programs is OURS else PEER_RETRIES):
        with suppress(WrongResult):
            return _game(bench, node, pair)
    return _game(bench, node, pair)


def _game(bench: Bench, node: Client, pair: Pair) -> float:
    """The seconds of a turn, with a new GSP, relay and daemons that run for this game alone."""
    datadirs = [bench.directory() for _ in games.NAMES]
    addresses = []
    for datadir in datadirs:
        with closing(Journal(datadir, bench.rules, REGTEST)) as journal:
            own = journal.new_key().address(REGTEST)
        addresses.append(node.call("getnewaddress", "", "legacy") if pair.wallet_signs else own)
    [pairing] = games.open_channels(node, bench.rules, 1, addresses)
    with ExitStack() as stack:
        gsp = stack.enter_context(fresh_gsp(bench, pair.programs, node.url))
        relay = stack.enter_context(serving(bench, *pair.programs.relay, "--port"))
        wait_for_tip(gsp, node)
        daemons = []
        for name, address, datadir in zip(games.NAMES, addresses, datadirs, strict=True):
            flags = [
                f"--xaya_rpc_url={node.url}",
                f"--gsp_rpc_url={gsp.url}",
                f"--broadcast_rpc_url={relay.url}",
                f"--channelid={pairing.channel_id}",
                f"--playername={name}",
                *([f"--address={address}"] if bench.rules is DECLARATION else []),
                *([f"--datadir={datadir}"] if pair.programs is OURS else []),
            ]
            daemons.append(
                stack.enter_context(serving(bench, pair.programs.channel, *flags, "--rpc_port"))
            )
        return _play(daemons)


def _play(daemons: Sequence[Client]) -> float:
    for daemon in daemons:
        _state_from(daemon, 1)
    for daemon, fleet in zip(daemons, games.FLEETS, strict=True):
        daemon.notify("setposition", [board_text(fleet)])
    cells, turn_count = (games.targets(0), games.targets(1)), games.FIRST_SHOT
    player = _state_from(daemons[0], turn_count)["whoseturn"]
    began = time.perf_counter()
    while (state := _state_from(daemons[player], turn_count))["parsed"]["phase"] == "shoot":
        cell = next(cells[player], None)
        if cell is None:  # All is sunk, and the daemon is about to reveal.
            break
        daemons[player].notify("shoot", {"row": cell // 8, "column": cell % 8})
        turn_count += 2
        player = player if games.hits(player, cell) else 1 - player
    seconds = time.perf_counter() - began
    for daemon in daemons:
        winner = _state_from(daemon, turn_count + 1)["parsed"].get("winner")
        expect(winner == player, f"the game ended without its winner, at {state}")
    return seconds / (turn_count - games.FIRST_SHOT)


def _state_from(daemon: Client, turn_count: int) -> Json:
    def look() -> Json:
        current = daemon.call("getcurrentstate").get("current")
        return current and current["state"]["turncount"] >= turn_count and current["state"]

    return wait_for(f"turn {turn_count}", look, POLL_SECONDS)


def _bare_turn(bench: Bench, node: Client) -> float:
    """What a turn waits for, however quick the daemons are."""
    address, schema = node.call("getnewaddress", "", "legacy"), ["CREATE TABLE rows (body BLOB)"]
    with closing(open_store(bench.directory() / "bare.sqlite", schema, {}, synced=True)) as db:
        sync = _typical(lambda: db.execute("INSERT INTO rows VALUES (randomblob(500))"))
    return _typical(lambda: node.call("signmessage", address, "text")) + _SYNCS_A_TURN * sync


def _typical(work: Callable[[], object]) -> float:
    return median(timeit.repeat(work, number=10, repeat=30)) / 10
