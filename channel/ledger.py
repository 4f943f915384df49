"""Channels as the chain knows them: their tables in the GSP, and their JSON."""

from typing import Any, NamedTuple

from channel.encoding import from_base64, to_base64
from channel.proofs import claimed_data, parse_proof
from channel.rules import BoardRules, Metadata, State, show_state, show_unjoined
from gsp.jsontext import Json
from gsp.storage import Database

SCHEMA = """
CREATE TABLE channels (
    id TEXT NOT NULL PRIMARY KEY,
    meta BLOB NOT NULL,
    proof BLOB NOT NULL,
    dispute_height INTEGER,
    unjoined_since INTEGER
);
CREATE INDEX channels_in_dispute ON channels (dispute_height) WHERE dispute_height IS NOT NULL;
CREATE INDEX channels_unjoined ON channels (unjoined_since, id) WHERE unjoined_since IS NOT NULL;
CREATE TABLE results (
    id TEXT NOT NULL PRIMARY KEY,
    first_player TEXT NOT NULL,
    second_player TEXT NOT NULL,
    winner INTEGER,
    reason TEXT NOT NULL,
    height INTEGER NOT NULL,
    txid TEXT
) WITHOUT ROWID;
"""

_SELECT = "SELECT id, meta, proof, dispute_height, unjoined_since FROM channels"


class Channel(NamedTuple):
    id: str
    meta: Metadata
    proof: bytes
    dispute_height: int | None = None
    unjoined_since: int | None = None
    """The height of its creation, while it waits for a second player. The GSP alone knows it."""

    @property
    def joined(self) -> bool:
        return len(self.meta.participants) == 2

    @classmethod
    def from_json(cls, shown: Json) -> "Channel":
        """The inverse of `show`."""
        meta = Metadata.decode(from_base64(shown["meta"]["proto"]))
        height = shown.get("disputeheight")
        proof = from_base64(shown["state"]["proof"])
        return cls(shown["id"], meta, proof, None if height is None else int(height))

    def state(self, rules: BoardRules[State]) -> State:
        """The state on chain. Only a joined channel has one."""
        return rules.decode(claimed_data(parse_proof(self.proof)))

    def show(self, rules: BoardRules[State]) -> Json:
        if self.joined:
            opening, data = rules.opening(self.meta.custom), claimed_data(parse_proof(self.proof))
            reinit = show_state(rules, opening, rules.encode(opening))
            state = show_state(rules, rules.decode(data), data)
        else:
            reinit, state = show_unjoined(), show_unjoined()
        state["proof"] = to_base64(self.proof)
        shown = {"id": self.id, "meta": self.meta.show(), "reinit": reinit, "state": state}
        if self.dispute_height is not None:
            shown["disputeheight"] = self.dispute_height
        return shown


class Result(NamedTuple):
    """How a joined channel closed."""

    winner: int | None
    reason: str
    height: int
    txid: str | None = None


def find(db: Database, channel_id: str) -> Channel | None:
    found = _select(db, "WHERE id = ?", channel_id)
    return found[0] if found else None


def every_channel(db: Database) -> list[Channel]:
    return _select(db, "ORDER BY id")


def disputed_by(db: Database, height: int) -> list[Channel]:
    """The channels whose dispute began at `height` or before, in an order that all nodes share."""
    return sorted(_select(db, "WHERE dispute_height <= ?", height))


def unjoined_after(db: Database, height: int, channel_id: str, limit: int) -> list[Channel]:
    """A page of the channels that wait for an opponent, the oldest first."""
    return _select(
        db,
        "WHERE unjoined_since IS NOT NULL AND (unjoined_since, id) > (?, ?) "
        "ORDER BY unjoined_since, id LIMIT ?",
        *(height, channel_id, limit),
    )


def save(db: Database, channel: Channel) -> None:
    db.execute(
        "INSERT INTO channels VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE "
        "SET meta = ?2, proof = ?3, dispute_height = ?4, unjoined_since = ?5",
        (channel.id, channel.meta.encode(), *channel[2:]),
    )


def delete(db: Database, channel_id: str) -> None:
    db.execute("DELETE FROM channels WHERE id = ?", (channel_id,))


def delete_unjoined_by(db: Database, height: int) -> None:
    db.execute("DELETE FROM channels WHERE unjoined_since <= ?", (height,))


def save_result(db: Database, channel: Channel, result: Result) -> None:
    names = [participant.name for participant in channel.meta.participants]
    db.execute("REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?, ?)", (channel.id, *names, *result))


def show_result(db: Database, channel_id: str) -> Json:
    row = db.execute("SELECT * FROM results WHERE id = ?", (channel_id,)).fetchone()
    if row is None:
        return None
    return {"id": row[0], "players": list(row[1:3]), **Result(*row[3:])._asdict()}


def _select(db: Database, clause: str, *bindings: int | str) -> list[Channel]:
    rows: list[Any] = db.execute(f"{_SELECT} {clause}", bindings).fetchall()
    return [Channel(row[0], Metadata.decode(row[1]), *row[2:]) for row in rows]
