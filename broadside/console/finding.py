"""Which seat `broadside play` takes: the one that is named, an unfinished one, or a new one."""

from typing import Generic, NamedTuple

from broadside.console import seats
from broadside.console.computer import is_computer
from broadside.console.kit import Market
from broadside.console.venue import FRIEND, PLAYER, SHORT_ID, Venue
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.rules import State
from gsp import SetupError


class Found(NamedTuple, Generic[State]):
    driver: SeatDriver[State]
    computer: str | None
    """Its name, if it has the other seat."""


async def find_seat(venue: Venue[State], host: Host[State]) -> Found[State]:
    if venue.args.join:
        return await _named_seat(venue, host)
    return await _unfinished_seat(venue, host) or await _new_seat(venue, host)


async def _unfinished_seat(venue: Venue[State], host: Host[State]) -> Found[State] | None:
    names = [venue.args.playername] if venue.args.playername else [PLAYER, FRIEND]
    for channel_id, name in reversed([] if venue.args.new else host.journal.unfinished()):
        if name in names and (driver := await seats.resume(venue.market(host, name), channel_id)):
            venue.screen.say(f"Resuming {name}'s unfinished game {channel_id[:SHORT_ID]}.")
            venue.screen.say("To start another instead, give --new.", "dim")
            return _as_journaled(host, driver)
    return None


async def _new_seat(venue: Venue[State], host: Host[State]) -> Found[State]:
    market, computer = venue.market(host, venue.name), None
    if is_computer(market.name):
        raise SetupError(f"{market.name!r} is a name for the computer. Give another --name.")
    await venue.register(market, ask=not venue.embedded)
    if not (venue.args.friend or venue.args.to):
        # On a shared chain the plain name would be somebody else's.
        computer = ("" if venue.embedded else f"{market.name}-") + venue.kit.computer_name
        await venue.register(venue.market(host, computer), ask=not venue.embedded)
    channel_id = await market.open(computer)
    if computer is not None:
        seats.remember(host, channel_id, computer)
    return Found(host.sit(channel_id, market.name), computer)


async def _named_seat(venue: Venue[State], host: Host[State]) -> Found[State]:
    market, channel_id = await joining(venue, host, venue.args.join)
    if pending := await market.lobby.pending(market.name):
        venue.screen.say(f"Waiting for a block with {market.name}'s last move...")
    await market.lobby.mined(channel_id, *pending)
    if await seats.is_involved(market, channel_id):
        return _as_journaled(host, host.sit(channel_id, market.name))
    await market.check_open(channel_id)
    await venue.register(market, ask=not venue.embedded)
    driver = host.sit(channel_id, market.name)
    await market.join(channel_id)
    return Found(driver, None)


def _as_journaled(host: Host[State], driver: SeatDriver[State]) -> Found[State]:
    seat = driver.seat
    names = [name for each, name in host.journal.unfinished() if each == seat.channel_id]
    computers = [name for name in names if name != seat.name and is_computer(name)]
    return Found(driver, computers[0] if computers else None)


async def joining(venue: Venue[State], host: Host[State], start: str) -> tuple[Market[State], str]:
    """The whole id, and who joins it: unless a name is given, one that is not the opponent's."""
    market = venue.market(host, venue.name)
    channel_id = await whole_id(market, start)
    if not venue.args.playername:
        own = await market.opener(channel_id) == PLAYER
        if own or (channel_id, FRIEND) in host.journal.unfinished():
            market = venue.market(host, FRIEND)
    return market, channel_id


async def whole_id(market: Market[State], start: str) -> str:
    """Of an opening, or of an unfinished game."""
    if len(start) == 64:
        return start
    known = {opening.id for opening in await market.openings()}
    known |= {channel_id for channel_id, _ in market.host.journal.unfinished()}
    return only_match(start, known, f"open {market.noun}", "lobby")


def only_match(start: str, ids: set[str], noun: str, lister: str) -> str:
    found = [each for each in ids if each.startswith(start)]
    if len(found) != 1:
        raise SetupError(
            f"{'more than one' if found else 'no'} {noun} has an id that begins with {start}. "
            f"Look it up with broadside {lister}."
        )
    return found[0]
