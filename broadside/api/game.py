"""One game. Every change is committed, with its event, before anybody hears of it."""

import json
import secrets
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Literal, NamedTuple, Self

from broadside.api.feed import SPECTATORS, Event, Feed
from broadside.api.limits import MAX_BODY_BYTES
from broadside.api.messages import Draft, GameChange, Step
from broadside.api.rolls import commitment, new_secret
from broadside.api.tree import Head, Tree, place
from broadside.api.wire import Conflict, Json, NotFound, Refusal, TooLarge, without
from gsp.jsontext import dumps
from gsp.storage import Database

State = Literal["setup", "active", "finished"]

_NOT_NOW: dict[State, str] = {
    "setup": "the game has not been set up yet",
    "active": "the game has been set up already",
    "finished": "the game is finished",
}


class Player(NamedTuple):
    id: str
    key: str
    seat: int
    fields: Json

    def describe(self) -> Json:
        return {"id": self.id, **self.fields, "seat": self.seat, "index": self.seat}

    def __repr__(self) -> str:
        return f"Player({self.id})"  # The key must not reach a log.


class _Standing(NamedTuple):
    """All that changes, as one value, so that a failed transaction can put it back."""

    state: State
    variants: int
    fields: Json
    players: tuple[Player, ...]
    memo: Json
    head: Head | None


class Game:
    """Methods that change the game return the event that they published."""

    def __init__(self, db: Database, game_id: str) -> None:
        row = db.execute(
            "SELECT number, referee, secret, state, variants, fields, players, memo "
            "FROM games WHERE id = ?",
            (game_id,),
        ).get
        if row is None:
            raise NotFound("game_id", "there is no such game")
        number, referee, secret, state, variants, *texts = row
        fields, players, memo = map(json.loads, texts)
        self.id = game_id
        self.referee: str | None = referee
        self.roll_secret: bytes = secret
        self.tree = Tree(db, number)
        self.feed = Feed(db, number)
        self._db = db
        self._unannounced: list[Event] = []
        seated = tuple(Player(*player) for player in players)
        self._now = _Standing(state, variants, fields, seated, memo, self.tree.head())

    @classmethod
    def create(cls, db: Database, draft: Draft) -> Self:
        count = len(draft.players)
        seats = secrets.SystemRandom().sample(range(1, count + 1), count)
        players = [
            Player(str(uuid.uuid4()), new_key(), seat, entrant.fields)
            for entrant, seat in zip(draft.players, seats, strict=True)
        ]
        game_id, secret = str(uuid.uuid4()), new_secret()
        fields = draft.fields | {
            "seed": secrets.token_hex(16) if draft.seed is None else draft.seed,
            "created_by": players[0].id,
            "created_at": _timestamp(),
            "roll_commitment": commitment(secret),
        }
        if draft.referee:
            fields["referee"] = draft.referee
        db.execute(
            "INSERT INTO games VALUES (NULL, ?, ?, ?, 'setup', 0, ?, ?, ?)",
            (game_id, draft.referee, secret, dumps(fields), dumps(players), dumps(draft.memo)),
        )
        return cls(db, game_id)

    @property
    def state(self) -> State:
        return self._now.state

    @property
    def players(self) -> tuple[Player, ...]:
        """In the order of the request. The first is the creator."""
        return self._now.players

    @property
    def memo(self) -> Json:
        """The referee's own notes. Change them with `remember`."""
        return self._now.memo

    @property
    def variants(self) -> int:
        return self._now.variants

    @property
    def next_order(self) -> int:
        return self._now.head.order + 1 if self._now.head else 0

    def describe(self) -> Json:
        counts = {"actions": max(self.next_order - 1, 0), "variants": self.variants}
        return {"id": self.id, **self._now.fields, "state": self.state, **counts}

    def overview(self) -> Json:
        return {"game": self.describe(), "players": [player.describe() for player in self.players]}

    def require(self, *states: State) -> None:
        if self.state not in states:
            raise Conflict("type", _NOT_NOW[self.state])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Makes several changes one commit. It nests; nothing inside it may `await`."""
        before, pending = self._now, len(self._unannounced)
        self._db.execute("SAVEPOINT game")
        try:
            yield
            self._db.execute("RELEASE game")
        except BaseException:
            self._now = before
            del self._unannounced[pending:]
            if self._db.in_transaction:  # On a full disk SQLite has rolled back by itself.
                self._db.execute("ROLLBACK TO game; RELEASE game")
            raise
        if not self._db.in_transaction:
            for event in self._unannounced:
                self.feed.announce(event)
            self._unannounced.clear()

    def publish(self, message: Json, only_for: Player | None = None) -> Json:
        """Add `message` to the event stream: everybody's, or one player's alone."""
        with self.transaction():
            return self._emit(message, only_for.id if only_for else None)

    def tell_spectators(self, message: Json) -> Json:
        with self.transaction():
            return self._emit(message, SPECTATORS)

    def start(self, step: Step) -> Json:
        """Store action 0."""
        self.require("setup")
        with self.transaction():
            self._grow(self.players[0], step)
            self._save(self._now._replace(state="active"))
            started = {"state": step.state, "state_hash": step.state_hash, "log": step.log}
            return self._emit({**step.extra, "type": "started", **self.overview(), **started})

    def act(self, player: Player, step: Step, change: GameChange | None = None) -> Json:
        self.require("active")
        with self.transaction():
            message = {"type": "action", **place(self.next_order), **self._grow(player, step)}
            if change and (change.fields or change.winners is not None):
                self._apply(change)
                message["game"] = self.describe()
            return self._emit(message)

    def undo(self, player: Player, order: int) -> Json:
        self.require("active")
        if order >= self.next_order - 1:
            raise Conflict("order", f"the game has no action after {order} to undo")
        variant = self.variants + 1
        with self.transaction():
            self.tree.branch_off(order, variant)
            self._save(self._now._replace(variants=variant, head=self.tree.head()))
            undone = {"type": "undo", "player": player.id, "order": order, "variant": variant}
            return self._emit({**undone, "game": self.describe(), **self.tree.snapshot(order)})

    def add_log(self, lines: list[Json]) -> Json:
        """Add lines to the log of the latest action."""
        if (head := self._now.head) is None:
            raise Conflict("type", _NOT_NOW["setup"])
        with self.transaction():
            self.tree.extend_log(head, lines)
            placed = [line | {"action": place(head.order)} for line in lines]
            return self._emit({"type": "log", "log": placed})

    def change(self, change: GameChange) -> Json:
        """Set the game's own fields, or finish it, without an action."""
        self.require("setup", "active")
        with self.transaction():
            self._apply(change)
            kind = "finished" if self.state == "finished" else "updated"
            return self._emit({"type": kind, **self.overview()})

    def amend(self, fields: Json, *, reopen: bool = False) -> Json:
        """Set the fields of a finished game. With `reopen`, its finish is taken back."""
        now = self._now._replace(fields=self._now.fields | fields)
        if reopen:
            unfinished = without(now.fields, frozenset({"winners", "roll_secret"}))
            now = now._replace(fields=unfinished, state="active" if now.head else "setup")
        with self.transaction():
            self._save(now)
            return self._emit({"type": "updated", **self.overview()})

    def honours(self, player: Player) -> bool:
        """Whether the key with which `player` was let in is still theirs."""
        return any(each.id == player.id and each.key == player.key for each in self.players)

    def change_player(self, player: Player, fields: Json, key: str | None = None) -> Json:
        """A new `key` locks out whoever has the old one, and ends their streams."""
        players = tuple(
            each._replace(fields=each.fields | fields, key=key or each.key)
            if each.id == player.id
            else each
            for each in self.players
        )
        with self.transaction():
            self._save(self._now._replace(players=players))
            return self._emit({"type": "updated", **self.overview()})

    def remember(self, notes: Json) -> None:
        with self.transaction():
            self._save(self._now._replace(memo=self.memo | notes))

    def _grow(self, player: Player, step: Step) -> Json:
        record = step.extra | {
            "player": player.id,
            "action": step.action,
            "state_hash": step.state_hash,
            "created_at": _timestamp(),
        }
        snapshot = {"state": step.state, "state_hash": step.state_hash}
        head = self.tree.grow(self._now.head, step.log, record, snapshot)
        self._now = self._now._replace(head=head)
        return record | {"log": step.log}

    def _apply(self, change: GameChange) -> None:
        fields, state = self._now.fields | change.fields, self.state
        if change.winners is not None:
            self._check_winners(change.winners)
            fields |= {"winners": change.winners, "roll_secret": self.roll_secret.hex()}
            state = "finished"
        if change.fields and len(dumps(fields)) > MAX_BODY_BYTES:
            raise TooLarge("game", f"its fields together may take at most {MAX_BODY_BYTES} bytes")
        self._save(self._now._replace(fields=fields, state=state))

    def _check_winners(self, winners: list[str]) -> None:
        candidates = [player.id for player in self.players]
        for position, winner in enumerate(winners):
            if winner not in candidates:
                raise Refusal(f"game.winners[{position}]", "must be a player's id, given once")
            candidates.remove(winner)

    def _save(self, now: _Standing) -> None:
        self._db.execute(
            "UPDATE games SET state = ?, variants = ?, fields = ?, players = ?, memo = ? "
            "WHERE id = ?",
            (now.state, now.variants, *map(dumps, (now.fields, now.players, now.memo)), self.id),
        )
        self._now = now

    def _emit(self, message: Json, only_for: str | None = None) -> Json:
        event_id = self.feed.last_id + len(self._unannounced) + 1
        numbered = message | {"event_id": event_id}
        event = Event(event_id, only_for, dumps(numbered))
        self.feed.store(event)
        self._unannounced.append(event)
        return numbered


def new_key() -> str:
    return secrets.token_urlsafe(24)


def _timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
