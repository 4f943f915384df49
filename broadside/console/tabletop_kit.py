"""Chess and Go for the commands. Importing this says what to install, if anything is missing."""

import argparse
import contextlib
import logging
from collections.abc import AsyncIterator

from broadside.console import flags, tabletop_lists
from broadside.console.kit import Chair, Front, Kit, settled
from broadside.console.screen import Screen
from broadside.console.tabletop_front import TabletopFront
from broadside.console.tabletop_market import TabletopMarket, offer_from
from channel import REGTEST, Host, Network, Player
from channel.daemon.driver import SeatDriver
from channel.daemon.lobby import Queries
from gsp import Game, SetupError
from tabletop import (
    RULES,
    Session,
    Table,
    TabletopPlayer,
    open_engine,
    open_session,
    play_seat,
    tabletop_game,
)

_log = logging.getLogger(__name__)

_THINK_SECONDS = 1.0


class TabletopKit(Kit[Table]):
    game_id = RULES.game_id
    market = TabletopMarket
    has_spectators = True

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        flags.refuse(args, flags.SHIPS_ONLY, "Xayaships")
        offer_from(args)
        self.words = (args.game,)
        self.computer_name = "computer-engine" if args.engine else "computer-bot"
        self.seat_flags = flags.spelled(args, ("engine", "my_engine", "think"))

    async def check(self) -> None:
        for command in filter(None, (self.args.engine, self.args.my_engine)):
            async with open_engine(command, self.args.game):
                pass

    def player(self, network: Network) -> Player[Table]:
        return TabletopPlayer()

    def regtest_game(self) -> Game:
        return tabletop_game(REGTEST)

    @contextlib.asynccontextmanager
    async def chair(
        self, host: Host[Table], driver: SeatDriver[Table]
    ) -> AsyncIterator[Chair[Table]]:
        market = TabletopMarket(host, driver.seat.name, self.args)
        async with open_session(host, driver.seat.channel_id, market.name) as session:
            yield _TabletopChair(session, market)

    async def show_lobby(self, gsp: Queries, screen: Screen) -> str | None:
        return await tabletop_lists.show_challenges(gsp, screen, self.args)

    async def show_leaderboard(self, gsp: Queries, screen: Screen) -> str | None:
        return await tabletop_lists.show_leaderboard(gsp, screen, self.args)

    async def show_player(self, gsp: Queries, screen: Screen, name: str) -> None:
        await tabletop_lists.show_profile(gsp, screen, name, self.args)


class _TabletopChair(Chair[Table]):
    def __init__(self, session: Session, market: TabletopMarket) -> None:
        super().__init__(session.driver)
        self._session = session
        self._market = market
        self._args = market.args
        self.has_rematch = not market.args.my_engine

    def front(self, screen: Screen) -> Front:
        stand_in = self._stand_in if self._args.my_engine else None
        return TabletopFront(self._session, self._market, screen, stand_in)

    async def _stand_in(self) -> None:
        await self._play(self._args.my_engine, 0)

    async def autoplay(self, pause: float) -> None:
        await self._play(self._args.engine, pause)

    async def _play(self, command: str | None, pause: float) -> None:
        if command is not None:
            try:
                seconds = self._args.think or _THINK_SECONDS
                async with open_engine(command, self._args.game, seconds) as engine:
                    await play_seat(self._session, engine, pause)
            except SetupError as error:
                _log.warning("%s The built-in bot plays on in its place.", error)
        await play_seat(self._session, None, pause)

    async def verdict(self) -> list[str]:
        session, desk = self._session, self._market.desk
        ruling = await session.settled()
        view, result = session.view(), await desk.lobby.result(session.game_id)
        text = view["result"]["text"] if view.get("result") else f"{ruling['ending']}."
        lines = [f"The GSP says: {text}", settled(result)]
        if session.me is not None:
            profile = (await desk.profile(session.name))[view["game"]]
            lines.append(tabletop_lists.profile_sentence(session.name, view["game"], profile))
        if session.archived is not None:
            lines.append(f"The signed record is in {session.archived}")
        return lines + [each for each in view["problems"] if "archived" in each]

    async def rematch(self) -> str:
        return await self._market.rematch(self._session.game_id)
