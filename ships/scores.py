"""Who has won and lost how often."""

from functools import partial

from channel.paging import DEFAULT_PAGE, paged
from gsp import Database, Json
from gsp.chain_text import MARK, shown, to_chain

SCHEMA = """
CREATE TABLE scores (
    name TEXT NOT NULL PRIMARY KEY,
    won INTEGER NOT NULL,
    lost INTEGER NOT NULL
) WITHOUT ROWID;
CREATE INDEX scores_by_rank ON scores (won DESC, lost, name);
"""

_COLUMNS = ("name", "won", "lost")
_BEFORE_THE_FIRST: dict[str, int | str] = {"won": 1 << 62, "lost": 0, "name": ""}


def count_game(db: Database, name: str, *, won: bool) -> None:
    db.execute(
        "INSERT INTO scores VALUES (?1, ?2, 1 - ?2) "
        "ON CONFLICT DO UPDATE SET won = won + ?2, lost = lost + 1 - ?2",
        (name, won),
    )


def every_score(db: Database) -> Json:
    rows = db.execute("SELECT name, won, lost FROM scores")
    scores = {name: {"won": won, "lost": lost} for name, won, lost in rows}
    # The C++ prints names in byte order, so of two that look the same, a reader keeps the later.
    marked = sorted((name for name in scores if MARK in name), key=to_chain)
    scores.update([(shown(name), scores.pop(name)) for name in marked])
    return scores


def player(db: Database, name: str) -> Json:
    """None for a name that has finished no game."""
    row = db.execute("SELECT name, won, lost FROM scores WHERE name = ?", (name,)).fetchone()
    return None if row is None else dict(zip(_COLUMNS, row, strict=True))


def leaderboard(db: Database, limit: int = DEFAULT_PAGE, after: str | None = None) -> Json:
    """Most wins first, then fewest losses, then by name."""
    return paged("players", _BEFORE_THE_FIRST, partial(_ranked_after, db), limit, after)


def _ranked_after(db: Database, won: int, lost: int, name: str, count: int) -> list[Json]:
    # In two halves, because a row value cannot seek an index whose columns run both ways.
    rows = db.execute(
        """
        SELECT name, won, lost FROM scores WHERE won = ?1 AND (lost, name) > (?2, ?3)
        UNION ALL SELECT name, won, lost FROM scores WHERE won < ?1
        ORDER BY won DESC, lost, name LIMIT ?4
        """,
        (won, lost, name, count),
    )
    return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]
