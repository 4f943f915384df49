"""A tiny game for the framework's tests. Run as a module, it is that game's GSP."""

import sys

from gsp import Game, Query, RpcError, run_gsp

SCHEMA = """
CREATE TABLE notes (name TEXT PRIMARY KEY, text TEXT NOT NULL);
CREATE TABLE heights (height INTEGER PRIMARY KEY);
"""


def apply(db, block):
    """A string becomes the sender's note, and null deletes it."""
    # This fails if a block is applied twice, and shows if one is left out.
    db.execute("INSERT INTO heights VALUES (?)", (block.height,))
    for move in block.moves:
        if isinstance(move.data, str):
            db.execute("INSERT OR REPLACE INTO notes VALUES (?, ?)", (move.name, move.data))
        elif move.data is None:
            db.execute("DELETE FROM notes WHERE name = ?", (move.name,))


def show(db):
    notes = dict(db.execute("SELECT name, text FROM notes"))
    return {"notes": notes, "blocks": db.execute("SELECT count(*) FROM heights").get}


def read_note(db, name: str):
    if not name:
        raise RpcError(-32602, "the name is empty")
    return db.execute("SELECT text FROM notes WHERE name = ?", (name,)).get


def pending(db, moves):
    return [move.data for move in moves]


NOTES = Game(
    "nt", SCHEMA, apply, show, queries={"getnote": Query("note", read_note)}, pending=pending
)

if __name__ == "__main__":
    sys.exit(run_gsp(NOTES))
