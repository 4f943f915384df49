"""A GSP with an empty data directory follows a whole chain: ours, the peer's, and a bare reader."""

import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import zmq

from benchmarks import games
from benchmarks.programs import (
    OURS,
    Bench,
    Client,
    Programs,
    expect,
    fresh_gsp,
    fresh_node,
    wait_for_tip,
)
from benchmarks.proof_chain import mine_raw, mine_through_wallet, resolutions
from benchmarks.rows import Row, Target
from gsp import Json

EMPTY_BLOCKS = 5000
PROOFS = {"short": (2, 40), "long": (7, 60)}
"""The signatures in a proof, and the channels. Daemons write 2, and 7 are the most that fit."""
ROUNDS = 3

_ATTACH = b"game-block-attach json xs"
_PATIENCE_MS = 60_000


class Run(NamedTuple):
    seconds: float
    """From the first block that the node sends."""
    state: Json


def measure(bench: Bench) -> Iterator[Row]:
    with fresh_node(bench) as node:
        for _ in range(10):
            games.mine(node, bench.scaled(EMPTY_BLOCKS // 10))
        blocks = node.call("getblockcount")
        _, rows = _compare(bench, node, f"GSP catch-up, {blocks:,} empty blocks")
        yield from rows
    for kind, (length, channels) in PROOFS.items():
        yield from _with_proofs(bench, kind, length, bench.scaled(channels))


def _with_proofs(bench: Bench, kind: str, length: int, channels: int) -> list[Row]:
    with fresh_node(bench) as node:
        games.register_players(node)
        pairings = games.open_channels(node, bench.rules, channels)
        moves, turn_count = resolutions(pairings, length)
        (mine_raw if bench.xayad else mine_through_wallet)(node, moves)
        work = f"GSP catch-up, {len(moves):,} {kind} proofs"
        ours, rows = _compare(bench, node, work)
    reached = [channel["state"]["turncount"] for channel in ours.state["channels"].values()]
    expect(reached == [turn_count] * channels, "the GSP did not take every proof")
    signatures = length * len(moves)
    floor = signatures * min(games.bare_cryptography()[1] for _ in range(20))
    name = f"{signatures:,} bare recoveries"
    return [*rows, Row(f"{work}, beside their signatures", ours.seconds, floor, name, Target(2))]


def _compare(bench: Bench, node: Client, work: str) -> tuple[Run, list[Row]]:
    """They take turns, and each is given its best time."""
    node.call("trackedgames", "add", "xs")
    ours, theirs, bare = [], [], []
    for _ in range(bench.scaled(ROUNDS)):
        ours.append(_follow(bench, OURS, node))
        bare.append(_read_blocks(node))
        if bench.peer.shipsd:
            theirs.append(_follow(bench, bench.peer, node))
    expect(all(run.state == ours[0].state for run in ours + theirs), "the GSPs' states differ")
    best, peer = min(ours), min((run.seconds for run in theirs), default=None)
    peer_name = "C++ `shipsd`" if theirs else "none without PEER_SHIPSD"
    return best, [
        Row(work, best.seconds, peer, peer_name, Target(5, faster=True)),
        Row("… beside the node's own pace", best.seconds, min(bare), "a bare subscriber"),
    ]


def _follow(bench: Bench, programs: Programs, node: Client) -> Run:
    with _stopwatch(node) as elapsed, fresh_gsp(bench, programs, node.url) as gsp:
        wait_for_tip(gsp, node)
        return Run(elapsed(), gsp.call("getcurrentstate")["gamestate"])


@contextmanager
def _stopwatch(node: Client) -> Iterator[Callable[[], float]]:
    """It starts when the node sends a block, which leaves a program's own start-up out."""

    def first_block() -> float:
        with subscriber:
            subscriber.recv_multipart()
            return time.perf_counter()

    with _subscriber(node) as subscriber, ThreadPoolExecutor(1) as listener:
        began = listener.submit(first_block)
        yield lambda: time.perf_counter() - began.result()


def _read_blocks(node: Client) -> float:
    """The least that any GSP must do: ask for every block at once, and receive it."""
    height, tip = node.call("getblockcount"), node.call("getbestblockhash")
    starts = [node.call("getblockhash", each) for each in range(0, height, 1000)]
    with _subscriber(node) as subscriber:
        began = time.perf_counter()
        for start, end in pairwise([*starts, tip]):
            node.call("game_sendupdates", "xs", start, end)
        for _ in range(height):
            payload = subscriber.recv_multipart()[1]
        seconds = time.perf_counter() - began
    expect(json.loads(payload)["block"]["hash"] == tip, "the subscriber missed a block")
    return seconds


@contextmanager
def _subscriber(node: Client) -> Iterator[zmq.Socket]:
    addresses = {each["type"]: each["address"] for each in node.call("getzmqnotifications")}
    with zmq.Context() as context, context.socket(zmq.SUB) as subscriber:
        subscriber.set(zmq.RCVHWM, 0)
        subscriber.set(zmq.RCVTIMEO, _PATIENCE_MS)
        subscriber.subscribe(_ATTACH)
        subscriber.connect(addresses["pubgameblocks"])
        time.sleep(0.2)  # ZeroMQ does not tell when a subscription has arrived.
        yield subscriber
