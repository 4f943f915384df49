"""Xayaships for the commands."""

import argparse

from broadside.console import ships_lists
from broadside.console.kit import Front, Kit, Market, Opening, Picker
from broadside.console.screen import Screen
from broadside.console.ships_front import ShipsFront, read_fleet_file
from broadside.rule_sets import named_rules, rules_on
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.lobby import Queries
from channel.keys import REGTEST, Network
from channel.player import Player
from gsp import Game, Json
from ships.autoplay import play_seat
from ships.board import Board
from ships.bot import Level
from ships.chain import ships_game
from ships.player import ships_player
from ships.rules import STATEMENT

TYPED = "-"

_REASONS = {
    "conceded": "the loser conceded",
    "proven": "the final state was proven on chain",
    "timeout": "the loser let a dispute run out",
}


class ShipsMarket(Market[Board]):
    noun = "channel"

    async def openings(self) -> list[Opening]:
        return await ships_lists.every_opening(self.lobby)

    async def open(self) -> str:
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

    async def verdict(self, driver: SeatDriver[Board]) -> list[str]:
        result = await self.lobby.known_result(driver.seat.channel_id)
        score = await ships_lists.score_sentence(self.lobby, self.name)
        if result is None:
            return ["The channel has closed. The GSP tells no result, only the scores.", score]
        winner = result["players"][result["winner"]]
        return [
            f"{'You win!' if winner == self.name else 'You lose.'} The GSP says that {winner} won: "
            f"{_REASONS.get(result['reason'], result['reason'])}.",
            settled(result),
            score,
        ]


def settled(result: Json) -> str:
    transaction = f", by transaction {result['txid']}" if result["txid"] else ""
    return f"Settled in block {result['height']}{transaction}."


class ShipsKit(Kit[Board]):
    game_id = STATEMENT.game_id
    market = ShipsMarket

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self._rules = named_rules(args.rules)
        self.words = ("--rules", self._rules.name) if self._rules else ()
        source = getattr(args, "fleet", None)
        self._typed = source == TYPED
        self._fleet = None if source in (None, TYPED, "random") else read_fleet_file(source)

    def player(self, network: Network) -> Player[Board]:
        return ships_player(rules_on(network, self._rules))

    def regtest_game(self) -> Game:
        return ships_game(rules_on(REGTEST, self._rules), REGTEST)

    def front(self, host: Host[Board], driver: SeatDriver[Board], screen: Screen) -> Front:
        return ShipsFront(driver, screen, self._fleet, typed=self._typed)

    async def autoplay(
        self, host: Host[Board], driver: SeatDriver[Board], level: Level, pause: float
    ) -> None:
        await play_seat(driver, level, pause)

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
