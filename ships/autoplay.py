"""Lets the bot play a seat, as a person at the daemon would."""

import asyncio
import random

from channel.daemon.driver import SeatDriver
from channel.errors import BadCommand
from channel.journal import JournalError
from ships.board import Board, Phase
from ships.bot import Level, choose_shot
from ships.fleet import random_fleet
from ships.player import SetFleet, Shoot, own_fleet

_RETRY_SECONDS = 0.5


async def play_seat(driver: SeatDriver[Board], level: Level = Level.HARD, pause: float = 0) -> None:
    """Until the channel is closed. `pause` is the least time between shots, in seconds."""
    rng = random.SystemRandom()
    while True:
        await driver.until(lambda: driver.seat.gone_at is not None or awaits_player(driver))
        position = driver.position
        if position is None:
            return
        if position.state.phase is Phase.SHOOT:
            answers = position.state.answered_by(1 - position.me)
            thinking = asyncio.to_thread(choose_shot, *answers, level, rng)
            cell, _ = await asyncio.gather(thinking, asyncio.sleep(pause))
            order: object = Shoot(cell)
        else:
            order = SetFleet(await asyncio.to_thread(random_fleet))
        try:
            await driver.order(order)
        except (BadCommand, JournalError):  # The game moved on meanwhile, or the disk is full.
            await asyncio.sleep(_RETRY_SECONDS)


def awaits_player(driver: SeatDriver[Board]) -> bool:
    """Whether the game waits for a fleet or a shot from us."""
    position, match = driver.position, driver.seat.match
    if position is None or match is None or match.draft is not None or match.resigned:
        return False
    if position.state.turn != position.me:
        return False
    if position.state.phase in (Phase.FIRST_COMMITMENT, Phase.SECOND_COMMITMENT):
        return own_fleet(position.notes, position) is None
    return position.state.phase is Phase.SHOOT
