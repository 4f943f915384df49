"""`broadside watch`: a spectator of chess or Go, who verifies every move."""

import itertools

from broadside.console import seats
from broadside.console.conversation import Conversation
from broadside.console.finding import only_match
from broadside.console.kit import Chair
from broadside.console.venue import SHORT_ID, Venue
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.lobby import Lobby, Queries
from channel.journal import JournalError
from channel.rules import State
from gsp import Json, SetupError
from gsp.process import first_of

_SPECTATOR = "spectator"
_MOST_SPECTATORS = 100
"""On one data directory."""


async def watch(venue: Venue[State]) -> None:
    if venue.args.id is None:
        async with venue.gsp() as gsp:
            await _list_games(venue, gsp)
        return
    async with venue.host(named=False) as host:
        driver = await _take_seat(venue, host)
        try:
            async with venue.kit.chair(host, driver) as chair:
                talk = Conversation(venue, host, chair)
                await first_of(_until_the_end(venue, chair, talk), talk.run(), host.failure())
        finally:
            seats.retire(driver)


async def _running_games(gsp: Queries) -> dict[str, Json]:
    return dict((await gsp.ask("getcurrentstate")).get("gamestate", {}).get("channels", {}))


async def _list_games(venue: Venue[State], gsp: Queries) -> None:
    rows = [
        (game_id, *(each["name"] for each in channel["meta"]["participants"]))
        for game_id, channel in (await _running_games(gsp)).items()
        if channel["state"]["parsed"]["terms"]["game"] == venue.args.game
    ]
    if rows:
        venue.screen.table(("Game", "First player", "Second player"), rows)
        venue.screen.say("Watch one like this:")
        venue.screen.command(venue.command_line("watch", rows[0][0][:SHORT_ID]))
    else:
        venue.screen.say(f"No game of {venue.args.game} is running.")


async def _take_seat(venue: Venue[State], host: Host[State]) -> SeatDriver[State]:
    lobby, game_id = Lobby(host), venue.args.id
    if len(game_id) < 64:
        running = set(await _running_games(lobby))
        game_id = only_match(game_id, running, "running game", f"watch {venue.args.game}")
    channel = await lobby.channel(game_id)
    if channel is None:
        raise SetupError(f"the game {game_id} is not running: it has not begun, or it is over.")
    numbered = (f"{_SPECTATOR}-{number}" for number in range(2, _MOST_SPECTATORS))
    given = venue.args.playername
    for name in [given] if given else itertools.chain([_SPECTATOR], numbered):
        try:
            if channel.meta.index_of(name) is None:
                return host.sit(game_id, name)
        except JournalError:
            raise
        except SetupError:  # Another terminal watches under this name.
            continue
    raise SetupError("that name plays or watches this game already. Give another --name.")


async def _until_the_end(
    venue: Venue[State], chair: Chair[State], talk: Conversation[State]
) -> None:
    await chair.driver.until(lambda: chair.driver.seat.gone_at is not None)
    verdict = await seats.patiently(chair.verdict)
    talk.narrate()
    for line in verdict:
        venue.screen.say(line)
    # The players now see the spectators' chat, and a person may have a last word for them.
    if venue.screen.interactive:
        while True:
            venue.screen.say("The game is over. Type say and a message, or quit.")
            await talk.answer()
