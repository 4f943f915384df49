"""Chess and Go in the Game API. Importing this needs the tabletop extra."""

import asyncio
import contextlib
import time
from collections.abc import Sequence

from broadside.api import Conflict, Game, Refusal
from broadside.api.wire import Json, without
from broadside.referees.chairs import Chair
from broadside.referees.live import LiveGame
from broadside.referees.plugin import LISTED, Cancelled, Plugin, Told, read_text
from channel import BadCommand, Host, PeerFault
from channel.daemon.driver import SeatDriver
from tabletop import Challenges, Offer, Session, Table, open_session, play_seat
from tabletop.table import Act, Turn
from tabletop.terms import COLOURS
from tabletop.view import show_move, show_table

_ACCEPTANCE_BLOCKS = 40
_KEPT_LINES = 100


class Tabletop(Plugin[Table]):
    levels = ("easy",)
    first_come = False

    def __init__(self, host: Host[Table], kind: str) -> None:
        super().__init__(host)
        self.kind = kind
        self._desk = Challenges(host)
        self._sessions: dict[Chair, Session] = {}

    def read_terms(self, terms: Json) -> Json:
        try:
            return Offer.from_json(terms | {"game": self.kind}).show()
        except PeerFault as fault:
            raise Refusal("game.terms", str(fault)) from None

    def rematch_terms(self, game: Game, chair: Chair) -> Json:
        """Colours change, unless there is a handicap."""
        fields = game.describe()
        terms = fields["terms"] | {"to": chair.other.chain_name or None}
        if "sides" not in fields:
            return dict(terms)
        side = fields["sides"].index(chair.player.id)
        colour = COLOURS[self.kind][side if terms["handicap"] else 1 - side]
        return {**terms, "colour": colour, "rematch_of": fields["channel"]}

    async def arrange(self, live: LiveGame[Table]) -> str:
        own, other = live.chairs
        if (game_id := live.channel_id) is None:
            terms = live.field["terms"] | ({"to": other.chain_name} if other.held else {})
            live.show(channel=await self._desk.offer(own.chain_name, Offer.from_json(terms)))
            return "opening"
        joining = live.field["opponent"] == "joined"
        if (challenge := await self._desk.challenge(game_id)) is not None:
            return await (self._accept if joining else self._confirm)(live, challenge)
        game = await self._desk.game(game_id)
        if game and own.chain_name in game["players"]:
            return "joining"
        if game:
            raise Cancelled("The challenger picked somebody else.")
        if not joining and live.phase == "opening":
            return "opening"
        raise Cancelled("The challenge was withdrawn, or has expired.")

    async def _accept(self, live: LiveGame[Table], challenge: Json) -> str:
        name, game_id = live.chairs[0].chain_name, challenge["id"]
        if name in _contenders(challenge):
            return await self._withdraw(live, game_id) if live.withdrawn else "accepted"
        if live.phase in ("accepted", "closing"):
            raise Cancelled("The challenger did not start the game.")
        if challenge["offer"]["to"] not in (None, name):
            raise Cancelled(f"This challenge is for {challenge['offer']['to']} alone.")
        await self._send_acceptance(live, name, game_id)
        return "joining"

    async def _confirm(self, live: LiveGame[Table], challenge: Json) -> str:
        (own, other), game_id = live.chairs, challenge["id"]
        if live.withdrawn:
            return await self._withdraw(live, game_id)
        picked = challenge["offer"]["to"] or live.game.memo.get("picked")
        if picked in _contenders(challenge):
            await live.send_once(
                f"confirm {picked}", lambda: self._desk.confirm(own.chain_name, game_id, picked)
            )
            return "joining"
        if other.held:
            await self._send_acceptance(live, other.chain_name, game_id)
            return "joining"
        live.show(contenders=challenge["acceptances"])
        return "open"

    async def _send_acceptance(self, live: LiveGame[Table], name: str, game_id: str) -> None:
        await live.send_once(
            "accept", lambda: self._desk.accept(name, game_id, blocks=_ACCEPTANCE_BLOCKS)
        )

    async def _withdraw(self, live: LiveGame[Table], game_id: str) -> str:
        name = live.chairs[0].chain_name
        await live.send_once("withdraw", lambda: self._desk.withdraw(name, game_id))
        return "closing"

    async def attend(self, live: LiveGame[Table], chair: Chair, seat: SeatDriver[Table]) -> None:
        async with open_session(self.host, seat.seat.channel_id, chair.chain_name) as session:
            self._sessions[chair] = session
            try:
                async with asyncio.TaskGroup() as tasks:
                    if chair.bot:
                        tasks.create_task(_play(session, live.venue.bot_seconds))
                    while True:
                        live.wake()
                        await session.changed(session.version)
            finally:
                del self._sessions[chair]

    async def tend(self, live: LiveGame[Table]) -> None:
        sessions = {chair: self._sessions.get(chair) for chair in live.chairs}
        playing = {chair: each for chair, each in sessions.items() if each and each.me is not None}
        views = {chair: session.view() for chair, session in playing.items()}
        if not views:
            return
        view = max(views.values(), key=lambda each: each["turns"])
        stage = [view["turns"], view["turn"]]
        with live.game.transaction():
            for chair in views:
                _tell_own(chair, views[chair])
            with contextlib.suppress(BadCommand):  # The chat is about to open.
                _tell_spectators(live.game, next(iter(playing.values())).chat.spectators_lines)
            live.show(ratings=view["ratings"], ending=view["result"] and view["result"]["ending"])
            if live.field.get("clock", {}).get("stage") != stage:
                live.show(clock={"stage": stage, "at": time.time(), "sides": view["clocks"]})
        for session in playing.values():
            if session.archived and "record" not in live.game.memo:
                record = await session.record()
                with live.game.transaction():
                    live.game.remember({"record": record})
                    live.show(record=f"{self.kind}-{session.game_id[:8]}{session.archived.suffix}")

    async def move(self, live: LiveGame[Table], chair: Chair, action: Json) -> None:
        if action.get("type") != "move":
            raise Refusal("action.type", 'must be "move"')
        live.seat(chair)
        await self._session(chair).order(read_text(action, "text", "action.text"))

    async def resign(self, live: LiveGame[Table], chair: Chair) -> None:
        session = self._session(chair)
        signs_it = session.my_turn
        await session.order("resign")
        if not signs_it:
            live.say(f"{chair.name} resigns.")

    async def receive(self, live: LiveGame[Table], chair: Chair, message: Json) -> Json | None:
        match message["type"]:
            case "chat":
                await self._session(chair).say(read_text(message, "text", "text"))
            case "confirm":
                name = read_text(message, "name", "name")
                if name not in [each["name"] for each in live.field.get("contenders", [])]:
                    raise Conflict("name", "has not accepted this challenge")
                live.game.remember({"picked": name})
            case _:
                return None
        return {"type": "accepted"}

    async def hear_spectator(self, live: LiveGame[Table], name: str, text: str) -> None:
        await self._session(live.chairs[0]).chat.say_as_spectator(name, text)

    def _session(self, chair: Chair) -> Session:
        if chair not in self._sessions:
            raise Conflict("type", "the game has not begun yet")
        return self._sessions[chair]

    def has_clock(self, state: Table) -> bool:
        return state.turns > 0

    def show(self, state: Table, names: Sequence[str]) -> Json:
        return show_table(state, names)

    def tell(self, move: bytes, before: Table, after: Table, names: Sequence[str]) -> Told:
        turn, mover = Turn.decode(move), before.next_player
        shown = show_move(before, mover, turn)
        action = {"type": "move", **without(shown, frozenset({"player"}))}
        if turn.act is Act.ACCEPT:
            return Told(action)
        is_words = " " in shown["text"] or turn.board_move is None
        deed = "passes" if shown["text"] == "pass" else f"plays {shown['text']}"
        offer = ", and offers a draw" if shown["offers_draw"] else ""
        return Told(action, [f"{names[mover]} {shown['text'] if is_words else deed}{offer}."])

    async def offers(self) -> list[Json]:
        challenges = (await self._desk.open_challenges(10 * LISTED))["challenges"]
        return [_offer(each) for each in reversed(challenges) if each["offer"]["game"] == self.kind]

    async def offer(self, channel_id: str) -> Json | None:
        challenge = await self._desk.challenge(channel_id)
        return _offer(challenge) if challenge and challenge["offer"]["game"] == self.kind else None

    async def leaderboard(self) -> list[Json]:
        return list((await self._desk.leaderboard(self.kind, LISTED))["players"])


async def _play(session: Session, pause: float) -> None:
    while True:  # Again if a reorg reopens the channel.
        await session.until(lambda: session.my_turn)
        await play_seat(session, pause=pause)


def _tell_own(chair: Chair, view: Json) -> None:
    if not chair.bot:
        chair.tell(
            chat=_merged(chair.private.get("chat", []), view["chat"]),
            offering_draw=view["offering_draw"],
            draw_offered=view["draw_offered_by"] == 1 - view["me"],
        )


def _tell_spectators(game: Game, heard: list[Json]) -> None:
    kept = game.memo.get("chat", [])
    lines = _merged(kept, heard)
    if new := [line for line in lines if line not in kept]:
        game.remember({"chat": lines})
        game.tell_spectators({"type": "chat", "chat": new})


def _merged(kept: list[Json], heard: list[Json]) -> list[Json]:
    """The relay forgets the chat, so the lines are kept here."""
    lines = {(line["time"], line["name"]): line for line in (*kept, *heard)}
    return [lines[key] for key in sorted(lines)[-_KEPT_LINES:]]


def _offer(challenge: Json) -> Json:
    shown = {name: challenge[name] for name in ("id", "name", "rating")}
    return shown | {"terms": challenge["offer"]}


def _contenders(challenge: Json) -> list[str]:
    return [each["name"] for each in challenge["acceptances"]]
