"""Xayaships for the commands."""

import argparse
import contextlib

from broadside.console import flags, ships_lists
from broadside.console.kit import Chair, Front, Kit, Market, Opening, Picker, settled
from broadside.console.screen import Screen
from broadside.console.ships_front import ShipsFront, read_fleet_file
from broadside.rule_sets import named_rules, rules_on
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.lobby import Lobby, Queries
from channel.keys import REGTEST, Network
from channel.player import Player
from gsp import Game, Json
from ships.autoplay import play_seat
from ships.board import Board
from ships.bot import Level
from ships.chain import ships_game
from ships.player import ships_player
from ships.rules import STATEMENT

_TYPED = "-"

_REASONS = {
    "conceded": "the loser conceded",
    "proven": "the final state was proven on chain",
    "timeout": "the loser let a dispute run out",
}


class ShipsMarket(Market[Board]):
    noun = "channel"

    async def openings(self) -> list[Opening]:
        return await ships_lists.every_opening(self.lobby)

    async def open(self, computer: str | None = None) -> str:
        return await self.lobby.create(self.name, wallet_key=self.args.wallet_key)

    async def check_open(self, channel_id: str) -> None:
        await self.lobby.unjoined(channel_id)

    async def join(self, channel_id: str) -> str:
        return await self.lobby.join(self.name, channel_id, wallet_key=self.args.wallet_key)

    async def abort(self, channel_id: str) -> str:
        return await self.lobby.abort(self.name, channel_id)

    async def is_waiting(self, channel_id: str) -> bool:
        return self._waits_in(await self.lobby.ask("getchannel", channel_id))

    async def until_decided(self, channel_id: str, pick: Picker) -> None:
        await self.lobby.until(lambda reply: not self._waits_in(reply), "getchannel", channel_id)

    def _waits_in(self, reply: Json) -> bool:
        participants = reply["channel"]["meta"]["participants"] if reply["channel"] else []
        return [each["name"] for each in participants] == [self.name]


class _ShipsChair(Chair[Board]):
    def __init__(self, kit: "ShipsKit", host: Host[Board], driver: SeatDriver[Board]) -> None:
        super().__init__(driver)
        self._kit = kit
        self._lobby = Lobby(host)

    def front(self, screen: Screen) -> Front:
        return ShipsFront(
            self.driver, screen, self._kit.fleet, typed=self._kit.args.fleet == _TYPED
        )

    async def autoplay(self, pause: float) -> None:
        """A resumed computer keeps the level that its name tells."""
        named = [each for each in Level if self.driver.seat.name.endswith(_computer_name(each))]
        await play_seat(self.driver, named[0] if named else self._kit.level, pause)

    async def verdict(self) -> list[str]:
        name = self.driver.seat.name
        result = await self._lobby.known_result(self.driver.seat.channel_id)
        score = await ships_lists.score_sentence(self._lobby, name)
        if result is None:
            return ["The channel has closed. The GSP tells no result, only the scores.", score]
        winner = result["players"][result["winner"]]
        return [
            f"{'You win!' if winner == name else 'You lose.'} The GSP says that {winner} won: "
            f"{_REASONS.get(result['reason'], result['reason'])}.",
            settled(result),
            score,
        ]


def _computer_name(level: Level) -> str:
    return f"computer-{level}"


class ShipsKit(Kit[Board]):
    game_id = STATEMENT.game_id
    market = ShipsMarket

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        flags.refuse(args, flags.TABLETOP_ONLY, "chess and Go")
        self._rules = named_rules(args.rules)
        self.words = ("--rules", self._rules.name) if self._rules else ()
        self.level = Level(args.level or Level.HARD)
        self.computer_name = _computer_name(self.level)
        self.fleet = None if args.fleet in (None, _TYPED, "random") else read_fleet_file(args.fleet)

    def player(self, network: Network) -> Player[Board]:
        return ships_player(rules_on(network, self._rules))

    def regtest_game(self) -> Game:
        return ships_game(rules_on(REGTEST, self._rules), REGTEST)

    def chair(
        self, host: Host[Board], driver: SeatDriver[Board]
    ) -> contextlib.AbstractAsyncContextManager[Chair[Board]]:
        return contextlib.nullcontext(_ShipsChair(self, host, driver))

    async def show_lobby(self, gsp: Queries, screen: Screen) -> str | None:
        page = await ships_lists.lobby_page(gsp, self.args.limit, self.args.after)
        if rows := [(each["id"], each["name"]) for each in page["channels"]]:
            screen.table(("Channel", "Opened by"), rows)
        else:
            screen.say("No channel waits for an opponent. Open one with broadside create.")
        return page["next"] and str(page["next"])

    async def show_leaderboard(self, gsp: Queries, screen: Screen) -> str | None:
        page = await ships_lists.leaderboard_page(gsp, self.args.limit, self.args.after)
        if rows := [(each["name"], each["won"], each["lost"]) for each in page["players"]]:
            screen.table(("Player", "Won", "Lost"), rows)
        else:
            screen.say("Nobody has finished a game yet.")
        return page["next"] and str(page["next"])

    async def show_player(self, gsp: Queries, screen: Screen, name: str) -> None:
        screen.say(await ships_lists.score_sentence(gsp, name))
