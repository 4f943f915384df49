"""One game, as one person plays or watches it. A user interface needs nothing else."""

import asyncio
import contextlib
import hmac
import time
from collections.abc import AsyncIterator, Callable
from pathlib import Path

from channel import BadCommand, Host, Lobby, Pairing
from gsp import Json, SetupError
from tabletop import archive
from tabletop.challenges import checked_id
from tabletop.chat import Chat
from tabletop.game_book import CANCELLED
from tabletop.orders import tidy
from tabletop.player import Memo, is_held_up
from tabletop.record import Played
from tabletop.rules import RULES, comment_in
from tabletop.table import Act, Phase, Table, Turn
from tabletop.verdict import ENDINGS, Verdict
from tabletop.view import show_move, show_table, show_verdict


class Session:
    """Made by `open_session`. A name that is not playing watches, with every move verified."""

    def __init__(self, host: Host[Table], game_id: str, name: str) -> None:
        self.game_id = checked_id(game_id)
        self.name = name
        self.driver = host.sit(self.game_id, name)
        self.version = 0
        """Rises whenever `view` has changed, other than by the clocks running."""
        self.archived: Path | None = None
        """A player's signed record, once the chain has ruled."""
        self._host = host
        self._entry: Json = None
        self._chat: Chat | None = None
        self._archive_problem: list[str] = []
        self._shown_moves: dict[bytes, Json] = {}
        self._changed = asyncio.Event()

    @property
    def pairing(self) -> Pairing[Table] | None:
        """None until the game has begun. It outlasts the channel, like `table` and `me`."""
        seat = self.driver.seat
        match = seat.match or next(reversed(list(seat.record.matches.values())), None)
        if seat.match is None and self._entry is not None:
            match = seat.record.matches.get(bytes.fromhex(self._entry["reinit"]))
        return None if match is None else match.pairing

    @property
    def table(self) -> Table | None:
        pairing = self.pairing
        if pairing is None:
            return None
        return self.driver.seat.record.matches[pairing.meta.reinit].best.last.state

    @property
    def me(self) -> int | None:
        """Player 0 or 1, or None for a spectator."""
        pairing = self.pairing
        return None if pairing is None else pairing.meta.index_of(self.name)

    @property
    def ruling(self) -> Json:
        """The chain's `{ending, winner, height}` once the channel has closed, else None."""
        closed = self._entry is not None and self.driver.seat.channel is None
        return self._entry["ruling"] if closed else None

    @property
    def my_turn(self) -> bool:
        """Whether the game waits for an order."""
        position, match = self.driver.position, self.driver.seat.match
        if position is None or match is None or match.draft is not None or match.resigned:
            return False
        table = position.state
        return table.turn == position.me and table.verdict is None and not is_held_up(position)

    @property
    def chat(self) -> Chat:
        """Raises `BadCommand` until the game has begun."""
        if self._chat is None:
            raise BadCommand("the chat opens when the game begins")
        return self._chat

    async def until(self, condition: Callable[[], object]) -> None:
        """Wait for something about this session to come true."""
        while not condition():
            await self._changed.wait()

    async def changed(self, known_version: int) -> None:
        await self.until(lambda: self.version != known_version)

    async def started(self) -> None:
        """Wait until there is a game to show, or a ruling on one that was never seen."""
        await self.until(lambda: self._chat is not None or self.ruling is not None)

    async def settled(self) -> Json:
        """Wait for the `ruling`. By then a player's record is `archived`."""
        await self.until(lambda: self.ruling is not None)
        return self.ruling

    async def order(self, text: str) -> None:
        """Carry out what a person typed, or raise `BadCommand`, which says why not.

        `e4`, `Nf3`, `e7e8q`; `D4`, `pass`   a move; with ` draw` after it, it offers a draw
        `draw`                                accept or claim one, or offer it with the next move
        `accept`, `decline`                   answer the offer of a draw; a move declines it too
        `claim`, `claim Nf3`                  a draw by repetition or fifty moves
        `dead C3 F7`, `dead none`             after two passes: one stone of each dead group
        `accept`, `dispute`                   answer the opponent's dead stones
        `resign`                              at any time
        """
        if self.me is None and self.pairing is not None:
            raise BadCommand("you are watching this game, not playing it")
        table = self.table
        if tidy(text) == "resign" and not self.my_turn and table and table.verdict is None:
            await self.driver.resign()
        else:
            await self.driver.order(text)

    async def say(self, text: str) -> None:
        """To the opponent alone, or as a spectator to the others. Raises `BadCommand`."""
        await self.chat.say(text)

    def history(self) -> list[Played]:
        """The turns that this seat has seen. A spectator who came late may lack the first."""
        pairing = self.pairing
        if pairing is None:
            return []
        past = self._host.journal.history(self.game_id, self.name, pairing.meta.reinit)
        return [
            Played(each.turn_count, each.mover, Turn.decode(each.move), each.data, each.signature)
            for each in past
        ]

    def view(self) -> dict[str, Json]:
        """All there is to show, as JSON. docs/tabletop-api.md lists the fields.

        Until there is a game it has only those up to `problems`. Names and chat are strangers'
        text: escape them.
        """
        pairing, table, ruling = self.pairing, self.table, self.ruling
        shown = {
            "id": self.game_id,
            "version": self.version,
            "status": self._status(),
            "ruling": ruling,
            "notices": list(self.driver.notices),
            "problems": [*self._host.problems, *self.driver.problems, *self._archive_problem],
        }
        if pairing is None or table is None:
            return shown
        names = [each.name for each in pairing.meta.participants]
        shown |= show_table(table, names, closed=ruling is not None)
        memo = Memo.read(self.driver.seat.record.notes, pairing.meta.reinit)
        if memo.declined and memo.turns == table.turns:
            shown["draw_offered_by"] = None
        if ruling is not None:
            shown["result"] = _show_ruling(ruling, table, names)
        return shown | {
            "me": self.me,
            "my_turn": self.my_turn,
            "offering_draw": memo.offering,
            "comment": comment_in(pairing.meta),
            "ratings": self._entry and self._entry["ratings"],
            "clocks": [self._clock(table, memo, player, shown["turn"]) for player in (0, 1)],
            "dispute": self._dispute(),
            "moves": self._moves(pairing),
            "chat": self._chat.lines(shown["result"] is not None) if self._chat else [],
        }

    async def record(self) -> str:
        """The signed PGN or SGF of one's own finished game. Raises SetupError for any other."""
        pairing, table, me = self.pairing, self.table, self.me
        if pairing is None or table is None or me is None:
            raise SetupError("only a player of a game can sign its record.")
        ruling = self._entry and self._entry["ruling"]
        if ruling and ruling["ending"] == CANCELLED:
            raise SetupError("the game was cancelled, so it has no record.")
        if table.phase is not Phase.FINAL and not ruling:
            raise SetupError("the game is not over yet. Export it when it is.")
        return await archive.signed_record(self._host, pairing, me, self.history(), self._entry)

    def _status(self) -> str:
        if self.ruling is not None:
            return "closed"
        table, match = self.table, self.driver.seat.match
        if table is None:
            return "waiting"
        return "settling" if table.verdict or match is None or match.resigned else "playing"

    def _clock(self, table: Table, memo: Memo, player: int, turn: int | None) -> Json:
        running = player == turn and table.turns > 0
        began = (
            memo.began if memo.turns == table.turns else memo.moved or self.driver.seat.changed_at
        )
        elapsed = max(0.0, time.time() - began) if running and began else 0.0
        total = table.terms.seconds_per_player
        return {
            "running": running,
            "move": max(0.0, table.allowance(player) / 1000 - elapsed),
            "game": max(0.0, total - table.used[player] / 1000 - elapsed) if total else None,
        }

    def _dispute(self) -> Json:
        seat = self.driver.seat
        height = seat.channel and seat.channel.dispute_height
        if height is None or seat.chain is None or seat.on_chain is None:
            return None
        blocks_left = height + RULES.dispute_blocks - seat.chain.height
        return {"against": seat.on_chain.last.turn, "blocks_left": blocks_left}

    def _moves(self, pairing: Pairing[Table]) -> list[Json]:
        history = self.history()
        states = {0: pairing.opening.encode()} | {each.number: each.data for each in history}
        for played in history:
            if played.data not in self._shown_moves:
                before = states.get(played.number - 1)
                known = None if before is None else RULES.decode(before)
                self._shown_moves[played.data] = show_move(known, played.player, played.turn)
        return [self._shown_moves[each.data] for each in history if each.turn.act is not Act.ACCEPT]

    def _touch(self) -> None:
        self.version += 1
        self._changed.set()
        self._changed.clear()

    async def _follow_seat(self) -> None:
        def glance() -> object:
            seat = self.driver.seat
            return (seat.record, seat.chain, *self.driver.notices, *self.driver.problems)

        while True:
            self._touch()
            await self.driver.until(_differs_from_now(glance))

    async def _follow_chain(self) -> None:
        """The GSP's entry changes when the channel opens or closes, in a reorg too."""
        lobby = Lobby(self._host)
        while True:
            reply = await lobby.until(self._is_news, "getgame", self.game_id)
            await self._archive(reply["game"])
            self._entry = reply["game"]
            self._touch()

    def _is_news(self, reply: Json) -> bool:
        return bool(reply["state"] == "up-to-date" and reply["game"] != self._entry)

    async def _archive(self, entry: Json) -> None:
        if not entry or not entry["ruling"] or entry["ruling"]["ending"] == CANCELLED:
            return
        await self.driver.until(lambda: self.driver.seat.chain and not self.driver.seat.channel)
        pairing, me = self.pairing, self.me
        if pairing is None or me is None:
            return
        try:
            text = await archive.signed_record(self._host, pairing, me, self.history(), entry)
            self.archived = archive.store(self._host, pairing, self.name, text)
            self._archive_problem = []
        except SetupError as error:
            self._archive_problem = [f"the record was not archived: {error}"]

    async def _follow_chat(self) -> None:
        while True:
            await self.until(lambda: self.pairing)
            pairing = self.pairing
            assert pairing is not None
            entropy = self.driver.seat.record.entropy
            secret = hmac.digest(entropy, pairing.meta.reinit + b"chat", "sha256")
            self._chat = Chat(self._host, pairing, self.name, secret, self._touch)
            self._touch()
            listening = asyncio.create_task(self._chat.listen())
            try:
                await self.until(_differs_from_now(lambda: self.pairing))
            finally:
                listening.cancel()


@contextlib.asynccontextmanager
async def open_session(host: Host[Table], game_id: str, name: str) -> AsyncIterator[Session]:
    """Take a seat, or take it up again after a restart. The game need not have begun.

    The seat is defended for as long as the context lasts. To outlast any likely reorg, keep it
    until `session.driver.buried`.
    """
    session = Session(host, game_id, name)
    following = (session._follow_seat(), session._follow_chain(), session._follow_chat())
    tasks = [asyncio.create_task(each) for each in following]
    try:
        yield session
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await host.leave(session.driver)


def _differs_from_now(read: Callable[[], object]) -> Callable[[], bool]:
    now = read()
    return lambda: read() != now


def _show_ruling(ruling: Json, table: Table, names: list[str]) -> Json:
    if ruling["ending"] == CANCELLED:
        text = "Cancelled: there was no first move."
        return {"winner": None, "ending": CANCELLED, "text": text}
    return show_verdict(Verdict(ENDINGS[ruling["ending"]], ruling["winner"]), table, names)
