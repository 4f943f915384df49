"""Every game that was confirmed, in the GSP: who played, the chain's own clock, and its ruling."""

from typing import NamedTuple

from channel import Metadata, paged
from gsp import Database, Json
from tabletop.parameters import id_parameter, name_parameter
from tabletop.terms import Terms

SCHEMA = """
CREATE TABLE games (
    id TEXT NOT NULL PRIMARY KEY,
    name_0 TEXT NOT NULL,
    name_1 TEXT NOT NULL,
    rating_0 INTEGER NOT NULL,
    rating_1 INTEGER NOT NULL,
    meta BLOB NOT NULL,
    height INTEGER NOT NULL,
    charged_0 INTEGER NOT NULL,
    charged_1 INTEGER NOT NULL,
    disputed_at INTEGER,
    closed_at INTEGER,
    ending TEXT,
    winner INTEGER
);
CREATE INDEX games_of_player_0 ON games (name_0, height, id);
CREATE INDEX games_of_player_1 ON games (name_1, height, id);
"""

CANCELLED = "cancelled"
"""In place of an ending, for a game without a first move."""


class Entry(NamedTuple):
    id: str
    name_0: str
    name_1: str
    rating_0: int
    rating_1: int
    meta: bytes
    height: int
    charged_0: int = 0
    charged_1: int = 0
    """The blocks for which disputes have waited on each player, beyond the grace."""
    disputed_at: int | None = None
    """The height at which the latest dispute was filed."""
    closed_at: int | None = None
    ending: str | None = None
    winner: int | None = None

    def charged(self, player: int) -> int:
        return self.charged_1 if player else self.charged_0

    def charge(self, player: int, blocks: int) -> "Entry":
        if player:
            return self._replace(charged_1=self.charged_1 + blocks)
        return self._replace(charged_0=self.charged_0 + blocks)

    def show(self) -> Json:
        meta = Metadata.decode(self.meta)
        ruling = {"ending": self.ending, "winner": self.winner, "height": self.closed_at}
        return {
            "id": self.id,
            "players": [self.name_0, self.name_1],
            "addresses": [player.address for player in meta.participants],
            "ratings": [self.rating_0, self.rating_1],
            "terms": Terms.decode(meta.custom).show(),
            "reinit": meta.reinit.hex(),
            "height": self.height,
            "charged_blocks": [self.charged_0, self.charged_1],
            "ruling": None if self.closed_at is None else ruling,
        }


def find(db: Database, game_id: str) -> Entry | None:
    row = db.execute("SELECT * FROM games WHERE id = ?", (game_id,)).fetchone()
    return None if row is None else Entry(*row)


def save(db: Database, entry: Entry) -> None:
    db.execute(f"REPLACE INTO games VALUES ({', '.join('?' * len(entry))})", entry)


def get_game(db: Database, id: str) -> Json:  # noqa: A002
    entry = find(db, id_parameter(id))
    return None if entry is None else entry.show()


def get_games(db: Database, name: str, limit: int | None = None, after: str | None = None) -> Json:
    """A player's games, running or closed, the newest first."""

    def read(*bindings: int | str) -> list[Json]:
        rows: list[Json] = db.execute(
            "SELECT * FROM games WHERE name_0 = ?1 AND (height, id) < (?2, ?3) UNION ALL "
            "SELECT * FROM games WHERE name_1 = ?1 AND (height, id) < (?2, ?3) "
            "ORDER BY height DESC, id DESC LIMIT ?4",
            (name_parameter(name), *bindings),
        ).fetchall()
        return [Entry(*row).show() for row in rows]

    return paged("games", {"height": 1 << 54, "id": ""}, read, limit, after)
