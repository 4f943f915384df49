"""The commands that do one thing and end: create, join, abort, lobby and stats."""

from broadside.console import seats
from broadside.console.finding import joining, whole_id
from broadside.console.kit import Market
from broadside.console.venue import Venue
from channel.rules import State
from gsp import SetupError


async def create(venue: Venue[State]) -> None:
    async with venue.host() as host:
        market = venue.market(host, venue.name)
        await venue.register(market)
        channel_id = await market.open()
        seats.remember(host, channel_id, market.name)
        venue.screen.say(f"{market.name} opened a {market.noun}. Its id:")
        venue.screen.command(channel_id)
        await _sent(venue, market, channel_id)
        venue.invite(channel_id)
        _say_how_to_play(venue, market, channel_id)


async def join(venue: Venue[State]) -> None:
    async with venue.host() as host:
        market, channel_id = await joining(venue, host, venue.args.id)
        await market.check_open(channel_id)
        await venue.register(market)
        txid = await market.join(channel_id)
        seats.remember(host, channel_id, market.name)
        venue.screen.say(f"{market.name} joins the {market.noun}, in transaction {txid}.")
        await _sent(venue, market, txid)
        _say_how_to_play(venue, market, channel_id)


async def abort(venue: Venue[State]) -> None:
    async with venue.host() as host:
        market = venue.market(host, venue.name)
        txid = await market.abort(await whole_id(market, venue.args.id))
        venue.screen.say(f"{market.name} aborts the {market.noun}, in transaction {txid}.")
        await _sent(venue, market, txid)


async def _sent(venue: Venue[State], market: Market[State], txid: str) -> None:
    if venue.embedded:  # It may stop with this command.
        await market.lobby.mined(txid)
    else:
        venue.screen.say("It counts once it is mined.")


def _say_how_to_play(venue: Venue[State], market: Market[State], channel_id: str) -> None:
    venue.screen.say("Take your seat now, for a player who is away can lose by timeout:")
    venue.screen.command(venue.seat_command(market.name, channel_id))


async def lobby(venue: Venue[State]) -> None:
    async with venue.gsp() as gsp:
        _say_next_page(venue, "lobby", await venue.kit.show_lobby(gsp, venue.screen))


async def stats(venue: Venue[State]) -> None:
    name = venue.args.playername
    if name and venue.args.after:
        raise SetupError("--after pages the leaderboard. Leave it out, or the name.")
    async with venue.gsp() as gsp:
        if name:
            await venue.kit.show_player(gsp, venue.screen, name)
        else:
            _say_next_page(venue, "stats", await venue.kit.show_leaderboard(gsp, venue.screen))


def _say_next_page(venue: Venue[State], command: str, cursor: str | None) -> None:
    if cursor is not None:
        venue.screen.say("There are more:")
        page = ("--limit", str(venue.args.limit), "--after", cursor)
        venue.screen.command(venue.command_line(command, *page))
