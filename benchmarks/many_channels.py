"""One process plays both seats of many channels at once, with its journal, a GSP and a relay."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from benchmarks import games
from benchmarks.programs import (
    OURS,
    Bench,
    expect,
    fresh_gsp,
    fresh_node,
    in_new_process,
    resident_bytes,
    serving,
    wait_for_tip,
)
from benchmarks.rows import Row, Target, megabytes
from channel.daemon.driver import SeatDriver
from channel.daemon.host import HostSettings, running_host
from channel.journal import Journal
from channel.keys import REGTEST
from gsp.process import run_service
from ships.board import Board
from ships.player import SetFleet, Shoot, ships_player
from ships.rules import RULE_SETS

FEW, MANY = 10, 1000
MEMORY_LIMIT = 200e6

# The misses that each player shoots in a go. Few channels play for longer, for a steady figure.
_FEW_MISSES, _MANY_MISSES = 23, 2
_PATIENCE_SECONDS = 600

_Pair = Sequence[SeatDriver[Board]]


class Cost(NamedTuple):
    """The CPU seconds of a turn, while a few games move at a time and while all do."""

    taking_turns: float
    all_at_once: float
    memory: int


def measure(bench: Bench) -> list[Row]:
    embedded = bench._replace(xayad=None)  # A node has no part in a turn.
    count = bench.scaled(MANY)
    few, many = _host(embedded, FEW, _FEW_MISSES), _host(embedded, count, _MANY_MISSES)
    work, baseline = f"{count:,} live channels", (few.taking_turns, f"with {FEW}", Target(1.5))
    return [
        Row(f"{work}, CPU a turn, {FEW} moving at a time", many.taking_turns, *baseline),
        Row(f"{work}, CPU a turn, all moving at once", many.all_at_once, *baseline),
        Row(f"{work}, memory", many.memory, MEMORY_LIMIT, "the limit", Target(1), megabytes),
    ]


def _host(bench: Bench, channels: int, misses: int) -> Cost:
    datadir = bench.directory()
    with closing(Journal(datadir, bench.rules, REGTEST)) as journal:
        addresses = [journal.new_key().address(REGTEST) for _ in games.NAMES]
    with fresh_node(bench) as node, serving(bench, *OURS.relay, "--port") as relay:
        games.register_players(node)
        pairings = games.open_channels(node, bench.rules, channels, addresses)
        with fresh_gsp(bench, OURS, node.url) as gsp:
            wait_for_tip(gsp, node)
            settings = HostSettings(node.url, gsp.url, relay.url, datadir)
            ids = [pairing.channel_id for pairing in pairings]
            return in_new_process(_run, bench.rules.name, settings, ids, misses)


def _run(rules: str, settings: HostSettings, ids: Sequence[str], misses: int) -> Cost:
    seconds, memory, player = [], [], ships_player(RULE_SETS[rules])

    async def host_all() -> None:
        async with (
            running_host(lambda _: player, settings) as host,
            asyncio.timeout(_PATIENCE_SECONDS),
        ):
            pairs = [[host.sit(channel_id, name) for name in games.NAMES] for channel_id in ids]
            for seat in host.seats.values():
                await seat.until(lambda seat=seat: seat.seat.match)
            await _each(pairs, FEW, _commit)
            for at_once in (FEW, len(pairs)):
                began = time.process_time()
                await _each(pairs, at_once, partial(_miss, times=misses))
                seconds.append((time.process_time() - began) / (4 * misses * len(pairs)))
            reached = {seat.seat.best.turn_count for seat in host.seats.values()}
            expect(reached == {games.FIRST_SHOT + 8 * misses}, "a game fell behind")
            memory.append(resident_bytes())

    run_service(host_all)
    return Cost(*seconds, *memory)


async def _each(
    pairs: Sequence[_Pair], at_once: int, play: Callable[[_Pair], Awaitable[None]]
) -> None:
    waiting = iter(pairs)

    async def one_after_another() -> None:
        for pair in waiting:
            await play(pair)

    await asyncio.gather(*(one_after_another() for _ in range(at_once)))


async def _commit(pair: _Pair) -> None:
    for seat, fleet in zip(pair, games.FLEETS, strict=True):
        await seat.order(SetFleet(fleet))
    await _reach(pair, games.FIRST_SHOT)


async def _miss(pair: _Pair, times: int) -> None:
    for _ in range(2 * times):
        board = pair[0].seat.best.last.state
        shot_at = board.shots_at[1 - board.turn].guessed
        cell = next(cell for cell in games.targets(board.turn) if not shot_at >> cell & 1)
        await pair[board.turn].order(Shoot(cell))
        await _reach(pair, board.turn_count + 2)


async def _reach(pair: _Pair, turn_count: int) -> None:
    for seat in pair:
        await seat.until(lambda seat=seat: seat.seat.best.turn_count >= turn_count)
