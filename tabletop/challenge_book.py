"""Challenges and their acceptances, in the GSP. They last until one is confirmed."""

import json
import re
from typing import NamedTuple

from channel import Call, IllegalMove, Participant, paged, read_id
from gsp import Database, Json
from tabletop import profiles
from tabletop.parameters import id_parameter
from tabletop.terms import LONGEST_NAME, LONGEST_OFFER_BLOCKS, Offer, check_number, check_text

SCHEMA = """
CREATE TABLE challenges (
    id TEXT NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    offer TEXT NOT NULL,
    height INTEGER NOT NULL,
    expires INTEGER NOT NULL
);
CREATE INDEX challenges_by_age ON challenges (height, id);
CREATE INDEX challenges_by_expiry ON challenges (expires);
CREATE TABLE acceptances (
    id TEXT NOT NULL,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    comment TEXT NOT NULL,
    height INTEGER NOT NULL,
    expires INTEGER NOT NULL,
    PRIMARY KEY (id, name)
) WITHOUT ROWID;
CREATE INDEX acceptances_by_age ON acceptances (id, height, name);
CREATE INDEX acceptances_by_expiry ON acceptances (expires);
"""

_SHOWN_ACCEPTANCES = 50
# Junk of any length counts as a signature by the address `invalid`, which would allow padding.
_ADDRESS = re.compile(r"[1-9A-HJ-NP-Za-km-z]{26,35}")


class Challenge(NamedTuple):
    id: str
    challenger: Participant
    offer: Offer
    height: int
    expires: int
    """The last block in which it can be confirmed."""


def offer(call: Call, challenge_id: str) -> None:
    offered, challenger = Offer.from_json(call.fields["offer"]), _sender(call)
    if offered.to == challenger.name or find(call.db, challenge_id) is not None:
        raise IllegalMove("the challenge is to its own sender, or its id is taken")
    row = (challenge_id, *challenger, json.dumps(offered.show()), call.height)
    call.db.execute(
        "INSERT INTO challenges VALUES (?, ?, ?, ?, ?, ?)", (*row, call.height + offered.blocks)
    )


def accept(call: Call) -> None:
    challenge, contender = _named(call), _sender(call)
    comment, blocks = call.fields["comment"], call.fields["blocks"]
    check_text("comment", comment)
    check_number("blocks", blocks, 1, LONGEST_OFFER_BLOCKS)
    if challenge.offer.to not in (None, contender.name):
        raise IllegalMove("the challenge is to someone else")
    # With one address, either player's signature would count for both.
    if contender.name == challenge.challenger.name or (
        contender.address == challenge.challenger.address
    ):
        raise IllegalMove("the players need different names and addresses")
    expires = min(challenge.expires, call.height + blocks)
    call.db.execute(
        "REPLACE INTO acceptances VALUES (?, ?, ?, ?, ?, ?)",
        (challenge.id, *contender, comment, call.height, expires),
    )


def withdraw(call: Call) -> None:
    """The sender's challenge, or their acceptance of it."""
    challenge = _named(call)
    if challenge.challenger.name == call.move.name:
        _delete(call.db, challenge.id)
    else:
        key = (challenge.id, call.move.name)
        call.db.execute("DELETE FROM acceptances WHERE id = ? AND name = ?", key)


def confirm(call: Call) -> tuple[Challenge, Participant]:
    """Take the challenge off the book, and give it with the contender who was picked."""
    challenge, name = _named(call), call.fields["name"]
    check_text("name", name, LONGEST_NAME)
    address = call.db.execute(
        "SELECT address FROM acceptances WHERE id = ? AND name = ?", (challenge.id, name)
    ).get
    if challenge.challenger.name != call.move.name or address is None:
        raise IllegalMove("the challenge is not the sender's, or that name has not accepted it")
    _delete(call.db, challenge.id)
    return challenge, Participant(name, address)


def expire(db: Database, height: int) -> None:
    db.execute("DELETE FROM acceptances WHERE expires <= ?", (height,))
    db.execute("DELETE FROM challenges WHERE expires <= ?", (height,))


def find(db: Database, challenge_id: str) -> Challenge | None:
    row = db.execute("SELECT * FROM challenges WHERE id = ?", (challenge_id,)).fetchone()
    return None if row is None else _challenge(row)


def _challenge(row: Json) -> Challenge:
    return Challenge(row[0], Participant(*row[1:3]), Offer(**json.loads(row[3])), *row[4:])


def _named(call: Call) -> Challenge:
    challenge = find(call.db, read_id(call.fields["id"]))
    if challenge is None:
        raise IllegalMove("there is no such challenge")
    return challenge


def _sender(call: Call) -> Participant:
    if not _ADDRESS.fullmatch(call.fields["addr"]):
        raise IllegalMove("addr is no address")
    return Participant(call.move.name, call.fields["addr"])


def _delete(db: Database, challenge_id: str) -> None:
    db.execute("DELETE FROM acceptances WHERE id = ?", (challenge_id,))
    db.execute("DELETE FROM challenges WHERE id = ?", (challenge_id,))


def _show(db: Database, challenge: Challenge) -> Json:
    def player(name: Json) -> dict[str, Json]:
        return {"name": name, "rating": profiles.find(db, challenge.offer.game, name).rating.points}

    rows = db.execute(
        "SELECT name, comment, expires FROM acceptances WHERE id = ? ORDER BY height, name LIMIT ?",
        (challenge.id, _SHOWN_ACCEPTANCES),
    ).fetchall()
    return {
        "id": challenge.id,
        **player(challenge.challenger.name),
        "offer": challenge.offer.show(),
        "height": challenge.height,
        "expires": challenge.expires,
        "acceptances": [
            {**player(name), "comment": comment, "expires": expires}
            for name, comment, expires in rows
        ],
    }


def show_all(db: Database) -> Json:
    rows = db.execute("SELECT * FROM challenges ORDER BY id").fetchall()
    return {row[0]: _show(db, _challenge(row)) for row in rows}


def get_challenge(db: Database, id: str) -> Json:  # noqa: A002
    challenge = find(db, id_parameter(id))
    return None if challenge is None else _show(db, challenge)


def get_challenges(db: Database, limit: int | None = None, after: str | None = None) -> Json:
    """The oldest first."""

    def read(*bindings: int | str) -> list[Json]:
        rows = db.execute(
            "SELECT * FROM challenges WHERE (height, id) > (?, ?) ORDER BY height, id LIMIT ?",
            bindings,
        ).fetchall()
        return [_show(db, _challenge(row)) for row in rows]

    return paged("challenges", {"height": -1, "id": ""}, read, limit, after)
