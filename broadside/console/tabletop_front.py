"""A seat of chess or Go, as a player or a spectator sees it."""

import asyncio
import random
import re
import time
from collections.abc import Awaitable, Callable, Mapping

from rich.console import Group
from rich.text import Text

from broadside.console.kit import Command, Front
from broadside.console.screen import Screen
from broadside.console.tabletop_lists import terms_in_words
from broadside.console.tabletop_market import TabletopMarket
from broadside.tabletop_boards import draw_game
from channel import BadCommand
from gsp import Json, SetupError
from tabletop import Session
from tabletop.bot import choose_order

_MOVES = {
    "chess": (
        ("e4, Nf3, O-O, e7e8q", "move; add the word draw to offer one"),
        ("accept, decline", "answer the offer of a draw"),
        ("claim", "claim a draw by repetition or fifty moves"),
    ),
    "go": (
        ("D4, pass", "move; two passes in a row end the play"),
        ("dead C3 F7, dead none", "then name one stone of each dead group"),
        ("accept, dispute", "agree to the opponent's dead stones, or play on"),
    ),
}
_REQUESTS = {
    "chess": "Your move (like e4 or Nf3; or hint, help, draw, resign, quit):",
    "go": "Your move (like D4 or pass; or hint, help, resign, quit):",
    "dead stones": "Name one stone of each dead group (like dead C3 F7, or dead none):",
    "review": "Type accept to agree to this score, or dispute to play on:",
}
_LOOKS_LIKE_MOVE = re.compile(r"\d|^(?:o-?o|pass|dead|accept|dispute|claim)", re.IGNORECASE)
_WARNING_SECONDS = (10, 60)


class TabletopFront(Front):
    """`stand_in` is an engine that plays the person's seat."""

    def __init__(
        self,
        session: Session,
        market: TabletopMarket,
        screen: Screen,
        stand_in: Callable[[], Awaitable[None]] | None,
    ) -> None:
        self._session = session
        self._market = market
        self._screen = screen
        self._stand_in = stand_in
        self._known: object = None
        self._drawn: object = None
        self._moves_told: int | None = None
        self._heard: list[Json] = []
        self._warnings: list[tuple[float, int]] = []
        """When to warn, and how many seconds are left by then."""

    @property
    def _watching(self) -> bool:
        return self._session.pairing is not None and self._session.me is None

    @property
    def moves(self) -> tuple[tuple[str, str], ...]:
        return () if self._watching else _MOVES[self._market.args.game]

    @property
    def commands(self) -> Mapping[str, Command]:
        listeners = "the other spectators" if self._watching else "the opponent alone"
        common = {
            "say": Command(f"chat with {listeners}: say good luck", self._session.say),
            "board": Command("see the board and the clocks", self._board),
            "moves": Command("list the moves so far", self._list_moves),
        }
        if self._watching:
            return common
        return common | {
            "hint": Command("see what the built-in bot would play", self._hint),
            "draw": Command("offer a draw with your next move, or accept one", self._draw),
            "resign": Command("give up, and lose the game", self._resign),
        }

    @property
    def awaited(self) -> bool:
        return self._session.my_turn and self._stand_in is None

    def could_be_move(self, line: str) -> bool:
        plays = not self._watching and self._stand_in is None
        return plays and _LOOKS_LIKE_MOVE.search(line) is not None

    async def move(self, line: str) -> None:
        await self._session.order(line)
        if line.lower().startswith("decline"):
            self._screen.say("You decline the draw. It is still your move.")

    async def assist(self) -> None:
        session = self._session
        while True:
            await session.until(lambda: session.pairing is not None and session.ruling is None)
            if self._stand_in is not None:
                await self._stand_in()
            await session.settled()
            await self._announce_rematch()

    async def _announce_rematch(self) -> None:
        tip, session = "", self._session
        while session.ruling is not None and session.me is not None:
            tip = await self._market.lobby.next_block(tip)
            try:
                offered = await self._market.offered_rematch(session.game_id)
            except SetupError:  # The GSP is away, and will have another block.
                continue
            if offered:
                self._screen.say(f"{offered['name']} offers a rematch. Type rematch to accept.")
                return

    def _view(self) -> Json:
        view = self._session.view()
        if "board" not in view:
            raise BadCommand("the game has not begun")
        return view

    async def _board(self, _: str) -> None:
        self._screen.show(Group(Text(), draw_game(self._view())))

    async def _list_moves(self, _: str) -> None:
        self._screen.say(", ".join(move["text"] for move in self._view()["moves"]) or "None yet.")

    async def _hint(self, _: str) -> None:
        table = self._session.table
        if table is None or not self._session.my_turn:
            raise BadCommand("it is not your turn")
        order = await asyncio.to_thread(choose_order, table, random.Random())
        self._screen.say(f"The built-in bot, which is weak, would play {order}.")

    async def _draw(self, rest: str) -> None:
        await self._session.order(f"draw {rest}")
        if self._view()["offering_draw"]:
            self._screen.say("Your next move will offer a draw.")

    async def _resign(self, _: str) -> None:
        await self._session.order("resign")
        match = self._session.driver.seat.match
        if match is not None and match.resigned:  # Out of turn, so it is no move.
            self._screen.say("You resign.")

    def narrate(self) -> None:
        session = self._session
        known = (session.version, session.driver.seat.record)
        if known != self._known and session.pairing is not None:
            self._known = known
            view = session.view()
            if "board" in view:
                self._tell_moves(view)
                self._tell_position(view)
                self._tell_chat(view)
        while self._warnings and self._warnings[-1][0] <= time.monotonic():
            self._screen.say(f"You have {self._warnings.pop()[1]} seconds left.", "yellow")

    def _tell_moves(self, view: Json) -> None:
        players = view["players"]
        if self._moves_told is None:
            first, second = (f"{each['name']} ({each['colour']})" for each in players)
            self._screen.say(f"{first} plays {second}: {terms_in_words(view['terms'])}.")
            self._moves_told = max(0, len(view["moves"]) - 1)
        for move in view["moves"][self._moves_told :]:
            offer = ", and offers a draw" if move["offers_draw"] else ""
            self._screen.say(f"{players[move['player']]['name']}: {move['text']}{offer}")
        self._moves_told = len(view["moves"])

    def _tell_position(self, view: Json) -> None:
        over = view["result"] is not None
        moment = "over" if over else (view["turns"], view["my_turn"])
        if moment == self._drawn:
            return
        first, self._drawn, self._warnings = self._drawn is None, moment, []
        if first or over or self.awaited or self._watching or self._stand_in:
            self._screen.show(Group(Text(), draw_game(view)))
        if self.awaited and not over:
            self._ask(view)
        elif not (over or self._watching or self._stand_in) and view["turn"] != view["me"]:
            self._screen.say(f"Waiting for {view['players'][view['turn']]['name']}...", "dim")

    def _ask(self, view: Json) -> None:
        if view["draw_offered_by"] is not None:
            self._screen.say("Type accept for the draw, or decline, or just move.", "yellow")
        self._screen.say(_REQUESTS.get(view["awaited"], _REQUESTS[view["game"]]))
        clock = view["clocks"][view["me"]]
        if clock["running"]:
            flag_falls = time.monotonic() + clock["move"]
            self._warnings = [(flag_falls - n, n) for n in _WARNING_SECONDS if n < clock["move"]]

    def _tell_chat(self, view: Json) -> None:
        for line in view["chat"]:
            if line not in self._heard:
                # Marked first, as a spectator may call themselves anything.
                mark = "[spectator]" if line["spectator"] else "[chat]"
                self._screen.say(f"{mark} {line['name']}: {line['text']}", "cyan")
        self._heard = view["chat"]
