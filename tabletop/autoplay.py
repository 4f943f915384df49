"""Lets the bot or an engine play a seat, as a person at the session would."""

import asyncio
import random
from collections.abc import Sequence

from channel import BadCommand
from gsp import SetupError
from tabletop.bot import choose_order
from tabletop.engines import Mover
from tabletop.record import Played
from tabletop.session import Session
from tabletop.table import Table

_RETRY_SECONDS = 0.5


async def play_seat(session: Session, engine: Mover | None = None, pause: float = 0) -> None:
    """Until the chain has ruled. Without an `engine` from `open_engine`, the built-in bot plays.

    `pause` is the least time for a move, in seconds. An engine that fails raises SetupError.
    """
    # Side by side, so that an engine that hangs does not outlast the game.
    playing = asyncio.create_task(_play(session, engine or _bot, pause))
    settled = asyncio.create_task(session.settled())
    try:
        done, _ = await asyncio.wait([playing, settled], return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        playing.cancel()
        settled.cancel()


async def _play(session: Session, choose: Mover, pause: float) -> None:
    while True:
        await session.until(lambda: session.my_turn)
        table = session.table
        assert table is not None
        order, _ = await asyncio.gather(choose(table, session.history()), asyncio.sleep(pause))
        if session.table != table or not session.my_turn:
            continue
        try:
            await session.order(order)
        except BadCommand as refusal:
            if session.table == table and session.my_turn:
                raise SetupError(f"the engine's {order[:20]!r} is refused: {refusal}.") from None
            await asyncio.sleep(_RETRY_SECONDS)
        except SetupError:  # The disk is full, which the session's problems tell.
            await asyncio.sleep(_RETRY_SECONDS)


async def _bot(table: Table, history: Sequence[Played]) -> str:
    return await asyncio.to_thread(choose_order, table, random.Random())
