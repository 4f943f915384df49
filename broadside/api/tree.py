"""A game's actions, with the branches that were undone, and its rolls."""

import json
from itertools import groupby
from typing import NamedTuple

from broadside.api.wire import Json, NotFound
from gsp.jsontext import dumps
from gsp.storage import Database

_DETAILS = """
SELECT own.serial, own.ordinal, own.variant, own.log, own.record, parent.variant
FROM actions AS own LEFT JOIN actions AS parent ON parent.serial = own.parent
WHERE own.game = ?
"""
# The specification lists the current action first, and then the latest undone.
_CURRENT_FIRST = "variant != 0, variant DESC"


class Head(NamedTuple):
    """The last action of the current branch."""

    order: int
    serial: int


class Page(NamedTuple):
    actions: list[Json]
    cursor: int | None


def place(order: int, variant: int = 0) -> Json:
    return {"order": order, "variant": variant, "current": variant == 0}


class Tree:
    def __init__(self, db: Database, game: int) -> None:
        self._db = db
        self._game = game

    def head(self, variant: int = 0) -> Head | None:
        row = self._db.execute(
            "SELECT ordinal, serial FROM actions WHERE game = ? AND variant = ? "
            "ORDER BY ordinal DESC LIMIT 1",
            (self._game, variant),
        ).get
        return Head(*row) if row else None

    def grow(self, head: Head | None, log: list[Json], record: Json, snapshot: Json) -> Head:
        order, parent = (head.order + 1, head.serial) if head else (0, None)
        self._db.execute(
            "INSERT INTO actions VALUES (NULL, ?, ?, 0, ?, ?, ?, ?)",
            (self._game, order, parent, dumps(log), dumps(record), dumps(snapshot)),
        )
        return Head(order, self._db.last_insert_rowid())

    def branch_off(self, order: int, variant: int) -> None:
        """Move the current actions after `order` to `variant`."""
        self._db.execute(
            "UPDATE actions SET variant = ? WHERE game = ? AND ordinal > ? AND variant = 0",
            (variant, self._game, order),
        )

    def extend_log(self, head: Head, lines: list[Json]) -> None:
        log = self._db.execute("SELECT log FROM actions WHERE serial = ?", (head.serial,)).get
        self._db.execute(
            "UPDATE actions SET log = ? WHERE serial = ?",
            (dumps(json.loads(log) + lines), head.serial),
        )

    def snapshot(self, order: int, variant: int = 0) -> Json:
        """The `state` after an action, and its `state_hash`."""
        text = self._db.execute(
            "SELECT snapshot FROM actions WHERE game = ? AND ordinal = ? AND variant = ?",
            (self._game, order, variant),
        ).get
        if text is None:
            raise _no_action(order, variant)
        return dict(json.loads(text))

    def log(self) -> list[Json]:
        rows = self._db.execute(
            "SELECT ordinal, log FROM actions WHERE game = ? AND variant = 0 ORDER BY ordinal",
            (self._game,),
        )
        return [line | {"action": place(order)} for order, log in rows for line in json.loads(log)]

    def action(self, order: int, variant: int) -> Json:
        query = f"{_DETAILS} AND own.ordinal = ? AND own.variant = ?"
        row = self._db.execute(query, (self._game, order, variant)).get
        if row is None:
            raise _no_action(order, variant)
        return self._details(*row[1:])

    def page(self, size: int, cursor: int | None, variant: int | None, *, newest: bool) -> Page:
        """Actions in the order of their making, from just past `cursor`."""
        query, arguments = _DETAILS, [self._game]
        if cursor is not None:
            query += f" AND own.serial {'<' if newest else '>'} ?"
            arguments.append(cursor)
        if variant is not None:
            query += " AND own.variant = ?"
            arguments.append(variant)
        query += f" ORDER BY own.serial {'DESC' if newest else 'ASC'} LIMIT ?"
        rows = list(self._db.execute(query, (*arguments, size + 1)))
        actions = [self._details(*row[1:]) for row in rows[:size]]
        return Page(actions, rows[size - 1][0] if len(rows) > size else None)

    def outline(self) -> list[list[Json]]:
        query = "SELECT ordinal, variant FROM actions WHERE game = ? ORDER BY ordinal"
        rows = self._db.execute(f"{query}, {_CURRENT_FIRST}", (self._game,))
        return [
            [
                {"order": order, "variant": variant} if variant else place(order)
                for _, variant in row
            ]
            for order, row in groupby(rows, key=lambda row: row[0])
        ]

    def roll(self, order: int) -> Json | None:
        query = "SELECT record FROM rolls WHERE game = ? AND ordinal = ?"
        record = self._db.execute(query, (self._game, order)).get
        return json.loads(record) if record else None

    def rolls(self) -> list[Json]:
        query = "SELECT record FROM rolls WHERE game = ? ORDER BY ordinal"
        return [json.loads(record) for (record,) in self._db.execute(query, (self._game,))]

    def keep_roll(self, record: Json, variants: int) -> bool:
        """Whether the roll is news: made just now, or not yet asked for since the last undo."""
        self._db.execute(
            "INSERT INTO rolls VALUES (?1, ?2, ?3, ?4) "
            "ON CONFLICT DO UPDATE SET announced_in = ?3 WHERE announced_in != ?3",
            (self._game, record["order"], variants, dumps(record)),
        )
        return self._db.changes() > 0

    def _details(self, order: int, variant: int, log: str, record: str, parent: int | None) -> Json:
        siblings = self._db.execute(
            "SELECT variant FROM actions WHERE game = ? AND ordinal = ? AND variant != ? "
            f"ORDER BY {_CURRENT_FIRST}",
            (self._game, order, variant),
        )
        return {
            **json.loads(record),
            **place(order, variant),
            "parent": None if parent is None else {"order": order - 1, "variant": parent},
            "siblings": [{"order": order, "variant": sibling} for (sibling,) in siblings],
            "log": json.loads(log),
        }


def _no_action(order: int, variant: int) -> NotFound:
    return NotFound("order", f"the game has no action {order} in variant {variant}")
