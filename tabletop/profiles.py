"""Each player's rating and tally in each game, in the GSP."""

from typing import NamedTuple

from channel import paged
from gsp import Database, Json
from tabletop.glicko import UNIT, Rating, rate
from tabletop.parameters import game_parameter, name_parameter
from tabletop.terms import GAMES, Terms, stone_rating

SCHEMA = """
CREATE TABLE profiles (
    game TEXT NOT NULL,
    name TEXT NOT NULL,
    rating INTEGER NOT NULL,
    deviation INTEGER NOT NULL,
    volatility INTEGER NOT NULL,
    won INTEGER NOT NULL,
    drawn INTEGER NOT NULL,
    lost INTEGER NOT NULL,
    ranked INTEGER NOT NULL,
    desertions INTEGER NOT NULL,
    PRIMARY KEY (game, name)
) WITHOUT ROWID;
CREATE INDEX profiles_by_rating ON profiles (game, rating, name) WHERE ranked > 0;
"""


class Profile(NamedTuple):
    rating: Rating = Rating()
    won: int = 0
    drawn: int = 0
    lost: int = 0
    ranked: int = 0
    desertions: int = 0

    def show(self) -> dict[str, Json]:
        return {
            **self._asdict(),
            **{name: value / UNIT for name, value in self.rating._asdict().items()},
            "games": self.won + self.drawn + self.lost,
        }


def find(db: Database, game: str, name: str) -> Profile:
    row = db.execute("SELECT * FROM profiles WHERE game = ? AND name = ?", (game, name)).fetchone()
    return Profile() if row is None else _profile(row)


def _profile(row: Json) -> Profile:
    return Profile(Rating(*row[2:5]), *row[5:])


def count_game(
    db: Database, terms: Terms, names: list[str], winner: int | None, deserter: int | None
) -> None:
    """A ranked game is a rating period of its own."""
    before = [find(db, terms.game, name) for name in names]
    for player, (name, old) in enumerate(zip(names, before, strict=True)):
        half_points = 1 if winner is None else 2 * (winner == player)
        opponent = _as_met_by(player, before[1 - player].rating, terms)
        rating = rate(old.rating, [(opponent, half_points)]) if terms.ranked else old.rating
        counts = (*(half_points == each for each in (2, 1, 0)), terms.ranked, deserter == player)
        tally = [total + count for total, count in zip(old[1:], counts, strict=True)]
        db.execute(
            "REPLACE INTO profiles VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (terms.game, name, *rating, *tally),
        )


def _as_met_by(player: int, opponent: Rating, terms: Terms) -> Rating:
    """Handicap stones make Black that much stronger."""
    stones = terms.handicap and terms.handicap * stone_rating(terms.size) * UNIT
    return opponent._replace(rating=opponent.rating + (stones if player else -stones))


def get_player(db: Database, name: str) -> Json:
    return {"name": name_parameter(name), **{game: find(db, game, name).show() for game in GAMES}}


def get_leaderboard(
    db: Database, game: str, limit: int | None = None, after: str | None = None
) -> Json:
    """Those who have played ranked games, the highest rating first."""

    def read(rating: int, name: str, count: int) -> list[Json]:
        rows = db.execute(
            "SELECT * FROM profiles WHERE game = ? AND ranked > 0 AND (rating, name) < (?, ?) "
            "ORDER BY rating DESC, name DESC LIMIT ?",
            (game_parameter(game), rating, name, count),
        )
        return [{"name": row[1], "order": row[2], **_profile(row).show()} for row in rows]

    return paged("players", {"order": 1 << 54, "name": ""}, read, limit, after)
