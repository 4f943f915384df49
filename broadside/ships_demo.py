"""Two bots play one game of Xayaships, from opening the channel to its result on chain."""

import asyncio
import contextlib
from pathlib import Path

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from broadside.terminal import LEGEND, draw_boards
from channel.daemon.driver import SeatDriver
from channel.daemon.host import running_host
from channel.daemon.lobby import Lobby
from channel.keys import REGTEST
from gsp.process import first_of
from regtest.network import running_network
from regtest.node import mine_automatically
from ships.autoplay import play_seat
from ships.board import Board
from ships.chain import ships_game
from ships.player import own_fleet, ships_player
from ships.rules import ShipsRules

NAMES = ("alice", "bob")
_SHOT_SECONDS = 0.04
"""Slow enough to watch."""
_TURNS_A_FRAME = 40
"""Where the output cannot be redrawn."""
_BLOCK_SECONDS = 30


async def demo(rules: ShipsRules, datadir: Path, console: Console) -> None:
    async with contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        network = await enter(running_network(datadir, ships_game(rules, REGTEST)))
        console.print(f"Started a node, a GSP and a relay, under the {rules.name} rules.")
        hosts = [
            await enter(
                running_host(
                    lambda _: ships_player(rules),
                    network.host_settings(rules.game_id, datadir / name),
                )
            )
            for name in NAMES
        ]

        async def story() -> None:
            lobbies = [Lobby(host) for host in hosts]
            channel_id = await _open_channel(lobbies, console)
            seats = [host.sit(channel_id, name) for host, name in zip(hosts, NAMES, strict=True)]
            pause = _SHOT_SECONDS if console.is_terminal else 0
            players = [play_seat(seat, pause=pause) for seat in seats]
            await asyncio.gather(_watch(seats, console), *players)
            await _tell_result(lobbies[0], channel_id, console)

        await first_of(story(), mine_automatically(network.node, interval=_BLOCK_SECONDS))


async def _open_channel(lobbies: list[Lobby[Board]], console: Console) -> str:
    (creator, joiner), (first, second) = NAMES, lobbies
    await first.register(creator)
    await second.register(joiner)
    channel_id = await first.create(creator)
    await second.until(lambda reply: reply["channel"], "getchannel", channel_id)
    console.print(f"{creator} opened the channel {channel_id[:16]}... on chain.")
    await second.join(joiner, channel_id)
    console.print(f"{joiner} joined. Now they play off chain, and sign every move.\n")
    return channel_id


async def _watch(seats: list[SeatDriver[Board]], console: Console) -> None:
    watched, drawn = seats[0], -1
    await watched.until(lambda: _board(watched).shots_at)
    first, second = (own_fleet(each.seat.record.notes, each.position) or 0 for each in seats)
    with Live(console=console, auto_refresh=False) as live:
        while True:
            board = _board(watched)
            frame = Group(
                draw_boards(board, NAMES, (first, second)),
                Text(f"{LEGEND}   turn {board.turn_count}\n"),
            )
            live.update(frame, refresh=True)
            if board.winner is not None:
                break
            if not console.is_terminal and board.turn_count // _TURNS_A_FRAME > drawn:
                drawn = board.turn_count // _TURNS_A_FRAME
                console.print(frame)
            await _next_move(watched, board)
    console.print(f"{NAMES[board.winner]} has sunk the last ship. Settling on chain...")


async def _next_move(driver: SeatDriver[Board], board: Board) -> None:
    await driver.until(lambda: _board(driver) != board)


def _board(driver: SeatDriver[Board]) -> Board:
    """From the record, which outlasts the channel."""
    matches = driver.seat.record.matches.values()
    return next((match.best.last.state for match in matches), Board())


async def _tell_result(lobby: Lobby[Board], channel_id: str, console: Console) -> None:
    result = await lobby.result(channel_id)
    winner = result["players"][result["winner"]]
    console.print(f"The channel closed in block {result['height']}. The GSP says: {winner} won.")
    scores = (await lobby.ask("getcurrentstate"))["gamestate"]["gamestats"]
    for name in NAMES:
        console.print(f"  {name}: won {scores[name]['won']}, lost {scores[name]['lost']}")
