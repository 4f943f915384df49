"""One process plays both seats of many channels at once, with its journal, a GSP and a relay."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice

import uvloop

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
from ships.board import Board
from ships.player import SetFleet, Shoot, ships_player
from ships.rules import RULE_SETS

FEW, MANY = 10, 1000
MEMORY_LIMIT = 200e6

# The misses that each player shoots. Few channels play for longer, to give a steady figure.
_FEW_MISSES, _MANY_MISSES = 46, 4
_FIRST_SHOT = 4


def measure(bench: Bench) -> Iterator[Row]:
    many = bench.scaled(MANY)
    embedded = bench._replace(xayad=None)  # A node plays no part in a turn.
    few_seconds, _ = _host(embedded, bench.scaled(FEW), _FEW_MISSES)
    seconds, memory = _host(embedded, many, _MANY_MISSES)
    work = f"{many:,} live channels in one process"
    yield Row(f"{work}, CPU a turn", seconds, few_seconds, f"with {bench.scaled(FEW)}", Target(1.5))
    yield Row(f"{work}, memory", memory, MEMORY_LIMIT, "the limit", Target(1), megabytes)


def _host(bench: Bench, channels: int, misses: int) -> tuple[float, int]:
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


def _run(rules: str, settings: HostSettings, ids: Sequence[str], misses: int) -> tuple[float, int]:
    async def host_all() -> tuple[float, int]:
        player = ships_player(RULE_SETS[rules])
        async with running_host(lambda _: player, settings) as host, asyncio.timeout(240):
            seats = [host.sit(channel_id, name) for channel_id in ids for name in games.NAMES]
            await asyncio.gather(*map(_commit, seats))
            began = time.process_time()
            await asyncio.gather(*(_shoot(seat, misses) for seat in seats))
            seconds = time.process_time() - began
            turns = 4 * misses
            reached = {seat.seat.best.turn_count for seat in seats}
            expect(reached == {_FIRST_SHOT + turns}, "a game fell behind")
            return seconds / (turns * len(ids)), resident_bytes()

    return uvloop.run(host_all())


async def _commit(driver: SeatDriver[Board]) -> None:
    await driver.until(lambda: driver.seat.match)
    await driver.order(SetFleet(games.FLEETS[driver.seat.me]))
    await _reach(driver, _FIRST_SHOT)


async def _shoot(driver: SeatDriver[Board], misses: int) -> None:
    me = driver.seat.me
    first = _FIRST_SHOT + (0 if driver.seat.best.last.turn == me else 2)
    for shot, cell in enumerate(islice(games.targets(me), misses)):
        await _reach(driver, first + 4 * shot)
        await driver.order(Shoot(cell))
    await _reach(driver, _FIRST_SHOT + 4 * misses)


async def _reach(driver: SeatDriver[Board], turn_count: int) -> None:
    await driver.until(lambda: driver.seat.best.turn_count >= turn_count)
