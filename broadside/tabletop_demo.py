"""Two bots play one game of chess or Go, from the challenge to its result on chain."""

import asyncio
import contextlib
from pathlib import Path

from rich.console import Console
from rich.live import Live

from broadside.tabletop_boards import draw_game
from broadside.tabletop_reports import describe
from channel import REGTEST, running_host
from gsp.process import first_of
from regtest.network import running_network
from regtest.node import mine_automatically
from tabletop import (
    RULES,
    Challenges,
    Offer,
    Session,
    TabletopPlayer,
    open_engine,
    open_session,
    play_seat,
    tabletop_game,
    verify_records,
)

NAMES = ("alice", "bob")
_MOVE_SECONDS = 0.05
"""Slow enough to watch, and an engine's time to think."""
_TURNS_A_FRAME = 40
"""Where the output cannot be redrawn."""
_BLOCK_SECONDS = 30


async def demo(game: str, engine_command: str | None, datadir: Path, console: Console) -> str:
    """The engine, if there is one, plays for alice. Gives her signed record."""
    async with contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        engine = None
        if engine_command is not None:
            engine = await enter(open_engine(engine_command, game, _MOVE_SECONDS))
        network = await enter(running_network(datadir, tabletop_game(REGTEST)))
        console.print("Started a node, a GSP and a relay.")
        settings = [network.host_settings(RULES.game_id, datadir / name) for name in NAMES]
        hosts = [await enter(running_host(lambda _: TabletopPlayer(), each)) for each in settings]
        desks, sessions = [Challenges(host) for host in hosts], list[Session]()

        async def story() -> None:
            game_id = await _challenge(game, desks, console)
            for host, name in zip(hosts, NAMES, strict=True):
                sessions.append(await enter(open_session(host, game_id, name)))
            pause = _MOVE_SECONDS if console.is_terminal else 0
            players = [play_seat(sessions[0], engine, pause), play_seat(sessions[1], None, pause)]
            await asyncio.gather(_watch(sessions[0], console), *players)
            await _tell_result(game, desks[0], sessions[0], console)

        await first_of(story(), mine_automatically(network.node, interval=_BLOCK_SECONDS))
        record = await sessions[0].record()
        console.print("The record of the game, checked offline:")
        console.print(describe(verify_records(record.encode())[0]), soft_wrap=True)
        return record


async def _challenge(game: str, desks: list[Challenges], console: Console) -> str:
    (challenger, contender), (first, second) = NAMES, desks
    await first.lobby.register(challenger)
    await second.lobby.register(contender)
    offer = Offer(game=game, colour="first", size=9 if game == "go" else None)
    game_id = await first.offer(challenger, offer)
    await second.until_open(game_id)
    console.print(f"{challenger} offered a ranked game of {game} on chain: {game_id[:16]}...")
    await second.accept(contender, game_id)
    await first.until_accepted(game_id)
    await first.confirm(challenger, game_id, contender)
    console.print(f"{contender} accepted, and {challenger} confirmed.", end=" ")
    console.print("Now they play off chain, and sign every move.\n")
    return game_id


async def _watch(session: Session, console: Console) -> None:
    await session.started()
    drawn = 0
    with Live(console=console, auto_refresh=False) as live:
        while True:
            view = session.view()
            live.update(draw_game(view), refresh=True)
            if view["result"] is not None:
                break
            if not console.is_terminal and view["turns"] // _TURNS_A_FRAME > drawn:
                drawn = view["turns"] // _TURNS_A_FRAME
                console.print(draw_game(view), "")
            await session.changed(view["version"])
    console.print("\nSettling on chain...")


async def _tell_result(game: str, desk: Challenges, session: Session, console: Console) -> None:
    ruling = await session.settled()
    said = session.view()["result"]["text"]
    console.print(f"The channel closed in block {ruling['height']}. The GSP says: {said}")
    for name in NAMES:
        profile = (await desk.profile(name))[game]
        tally = ", ".join(f"{key} {profile[key]}" for key in ("won", "drawn", "lost"))
        console.print(f"  {name}: rated {profile['rating']:.0f}; {tally}")
