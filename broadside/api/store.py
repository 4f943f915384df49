"""The SQLite file of the Game API."""

from pathlib import Path

from gsp.storage import Database, open_store

FILE_NAME = "game-api.sqlite"

_SCHEMA = """
CREATE TABLE signing_key (only INTEGER PRIMARY KEY CHECK (only = 1), seed BLOB NOT NULL);

CREATE TABLE games (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    referee TEXT,
    secret BLOB NOT NULL,
    state TEXT NOT NULL,
    variants INTEGER NOT NULL,
    fields TEXT NOT NULL,
    players TEXT NOT NULL,
    memo TEXT NOT NULL
);
CREATE INDEX refereed_games ON games (referee, state) WHERE referee IS NOT NULL;

-- An undo renumbers variants, so a parent is named by its serial, which never changes.
CREATE TABLE actions (
    serial INTEGER PRIMARY KEY,
    game INTEGER NOT NULL REFERENCES games,
    ordinal INTEGER NOT NULL,
    variant INTEGER NOT NULL,
    parent INTEGER REFERENCES actions,
    log TEXT NOT NULL,
    record TEXT NOT NULL,
    snapshot TEXT NOT NULL
);
CREATE UNIQUE INDEX actions_by_place ON actions (game, ordinal, variant);
CREATE INDEX actions_by_age ON actions (game, serial);

-- A roll belongs to an order and to no variant: an undo does not buy another.
CREATE TABLE rolls (
    game INTEGER NOT NULL REFERENCES games,
    ordinal INTEGER NOT NULL,
    announced_in INTEGER NOT NULL,  -- The game's count of variants when it was last sent out.
    record TEXT NOT NULL,
    PRIMARY KEY (game, ordinal)
) WITHOUT ROWID;

CREATE TABLE events (
    game INTEGER NOT NULL REFERENCES games,
    id INTEGER NOT NULL,
    only_for TEXT,  -- A player's id, or NULL for everybody.
    message TEXT NOT NULL,
    PRIMARY KEY (game, id)
) WITHOUT ROWID;
"""


def open_games_store(datadir: Path) -> Database:
    return open_store(datadir / FILE_NAME, [_SCHEMA], {"store": "game-api"}, synced=True)
