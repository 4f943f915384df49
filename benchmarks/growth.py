"""The GSP's store and rules at one size, and at ten times that."""

import time
import timeit
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.games import ADDRESSES
from benchmarks.programs import Bench, expect, in_new_process, resident_bytes
from benchmarks.rows import Row, Target, megabytes
from channel.keys import REGTEST
from channel.moves import create_move, join_move, loss_move
from channel.rules import Metadata, Participant
from gsp import Move
from gsp.testing import LocalChain
from ships.chain import ships_game
from ships.rules import DECLARATION

SIZE = 100_000
TIMED_BLOCKS, GAMES_A_BLOCK = 1000, 5
ROUNDS = 3

_FILLING_GAMES_A_BLOCK = 200


class Cost(NamedTuple):
    block: float
    memory: int
    page: float | None
    """Of the list that this kind of growth makes long."""


def measure(bench: Bench) -> Iterator[Row]:
    size, target = bench.scaled(SIZE, least=20), Target(1.5)
    for kind, (_, query) in _GROWTH.items():
        # In turns, so that a slow spell of the machine does not fall on one size alone.
        rounds = [
            [
                in_new_process(_cost, bench.directory(), kind, count, bench.scaled(TIMED_BLOCKS))
                for count in (size // 10, size)
            ]
            for _ in range(bench.scaled(ROUNDS))
        ]
        small, large = map(min, zip(*rounds, strict=True))
        work, name = f"GSP at {size:,} {kind}", f"at {size // 10:,}"
        yield Row(f"{work}, a block", large.block, small.block, name, target)
        yield Row(f"{work}, memory", large.memory, small.memory, name, target, megabytes)
        if query:
            yield Row(f"… a page of `{query}`", large.page, small.page, name)


def _cost(directory: Path, kind: str, size: int, blocks: int) -> Cost:
    grow, query = _GROWTH[kind]
    game = ships_game(DECLARATION, REGTEST)  # Its games end without a signature to recover.
    with LocalChain(game, directory / "state.sqlite", check=False) as chain:
        grow(chain, size)
        block = median(_time_block(chain) for _ in range(blocks))
        memory, games = resident_bytes(), blocks * GAMES_A_BLOCK
        expect(chain.query("getplayer", "winner")["won"] == games, "a game was not counted")
        if query == "getlobby":
            chain.mine(chain.move("host", create_move(ADDRESSES[0])) for _ in range(size))
        page = query and min(timeit.repeat(lambda: chain.query(query), number=1, repeat=500))
        return Cost(block, memory, page)


def _time_block(chain: LocalChain) -> float:
    moves = [move for _ in range(GAMES_A_BLOCK) for move in _game(chain, ("winner", "loser"))]
    began = time.perf_counter()
    chain.mine(moves)
    return time.perf_counter() - began


def _game(chain: LocalChain, names: Sequence[str]) -> list[Move]:
    """A channel is created, joined and given up."""
    creator, joiner = map(Participant, names, ADDRESSES)
    create = chain.move(creator.name, create_move(creator.address))
    join = chain.move(joiner.name, join_move(create.txid, joiner.address))
    reinit = Metadata((creator,)).joined_by(joiner, join.txid).reinit
    return [create, join, chain.move(joiner.name, loss_move(create.txid, reinit))]


def _add_blocks(chain: LocalChain, count: int) -> None:
    for _ in range(count):
        chain.mine()


def _add_players(chain: LocalChain, count: int) -> None:
    _fill(chain, count // 2, lambda number: _game(chain, (f"a{number}", f"b{number}")))


def _add_channels(chain: LocalChain, count: int) -> None:
    _fill(chain, count, lambda _: _game(chain, ("a", "b"))[:2])


def _fill(chain: LocalChain, games: int, moves_of: Callable[[int], list[Move]]) -> None:
    for start in range(0, games, _FILLING_GAMES_A_BLOCK):
        numbers = range(start, min(start + _FILLING_GAMES_A_BLOCK, games))
        chain.mine(move for number in numbers for move in moves_of(number))


_GROWTH = {
    "blocks": (_add_blocks, None),
    "players": (_add_players, "getleaderboard"),
    "open channels": (_add_channels, "getlobby"),
}
