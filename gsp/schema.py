"""A game's tables: which can be undone exactly, and what they hold."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import closing
from typing import TypeAlias

import apsw

from gsp.errors import SetupError
from gsp.game import Game
from gsp.storage import Database

Layout: TypeAlias = dict[str, str]

FRAMEWORK_TABLES = ("gsp_progress", "gsp_undo", "store_labels")

_COMMENT_OR_SPACE = re.compile(r"--[^\n]*|/\*.*?\*/|\s+", re.DOTALL)


def create_game_tables(db: Database, game: Game) -> None:
    for script in (game.schema, *game.migrations):
        db.execute(script).fetchall()


def drop_game_tables(db: Database) -> None:
    for kind, name, _ in _game_objects(db):
        if kind in ("table", "view"):
            db.execute(f"DROP {kind} IF EXISTS {_quoted(name)}")


def checked_layout(game: Game) -> Layout:
    """The layout that `game` asks for. Refuses one whose changes could not be undone."""
    with closing(apsw.Connection(":memory:")) as db:
        try:
            create_game_tables(db, game)
        except apsw.Error as error:
            raise SetupError(f"the schema of {game.game_id} is not valid SQL: {error}.") from error
        for problem in _problems(db):
            raise SetupError(f"the schema of {game.game_id} cannot be used: {problem}.")
        return layout(db)


def layout(db: Database) -> Layout:
    """The definition of each of the game's tables, indexes, views and triggers."""
    return {name: _COMMENT_OR_SPACE.sub("", sql) for _, name, sql in _game_objects(db)}


def forbid_null_keys(db: Database) -> None:
    """SQLite lets most primary keys be NULL, and leaves such rows out of an undo record."""
    for table in game_tables(db):
        if not _key_collations(db, table):
            continue  # The key is the rowid, which is never NULL.
        nullable = db.execute(
            "SELECT name FROM pragma_table_info(?) WHERE pk AND NOT [notnull]", (table,)
        ).fetchall()
        condition = " OR ".join(f"new.{_quoted(str(name))} IS NULL" for (name,) in nullable)
        for event in ("INSERT", "UPDATE") if nullable else ():
            db.execute(
                f"CREATE TEMP TRIGGER IF NOT EXISTS {_quoted(f'gsp_{event}_{table}')} "
                f"AFTER {event} ON {_quoted(table)} WHEN {condition} "
                "BEGIN SELECT RAISE(ABORT, 'a primary key must not be NULL'); END"
            )


def game_tables(db: Database) -> list[str]:
    return [name for kind, name, _ in _game_objects(db) if kind == "table"]


def sorted_rows(db: Database, table: str) -> Iterator[tuple[object, ...]]:
    """The rows of `table`, in an order that depends on their values alone."""
    columns = db.execute("SELECT name, pk FROM pragma_table_info(?) ORDER BY pk, cid", (table,))
    names = [(_quoted(name), position) for name, position in columns]
    key = [name for name, position in names if position]
    order = key or [f"{name} COLLATE BINARY, typeof({name})" for name, _ in names]
    return db.execute(f"SELECT * FROM {_quoted(table)} ORDER BY {', '.join(order)}")


def state_hash(db: Database) -> str:
    """SHA-256 over the game's tables by name, each row as one line of ASCII."""
    digest = hashlib.sha256()
    for table in game_tables(db):
        digest.update(b"%a\n" % table)
        for row in sorted_rows(db, table):
            digest.update(b"%a\n" % (row,))
    return digest.hexdigest()


def _problems(db: Database) -> Iterator[str]:
    if db.table_exists("main", "sqlite_sequence"):
        yield "a reorg cannot undo AUTOINCREMENT. Use a plain INTEGER PRIMARY KEY"
    for name, kind in db.execute("SELECT name, type FROM pragma_table_list").fetchall():
        if str(name).lower() in FRAMEWORK_TABLES:
            yield f"the table name {name!s} is the framework's. Choose another"
        if kind == "virtual":
            yield f"a reorg cannot undo the virtual table {name!s}. Use an ordinary one"
        if _key_collations(db, str(name)) - {"BINARY"}:
            yield f"a reorg cannot undo a key with a collation, as in {name!s}. Drop the COLLATE"


def _key_collations(db: Database, table: str) -> set[str]:
    rows = db.execute(
        "SELECT upper(part.coll) FROM pragma_index_list(?) AS list, "
        "pragma_index_xinfo(list.name) AS part WHERE list.origin = 'pk' AND part.key",
        (table,),
    )
    return {collation for (collation,) in rows}


def _game_objects(db: Database) -> list[tuple[str, str, str]]:
    rows = db.execute(
        "SELECT type, name, sql FROM sqlite_schema "
        "WHERE name NOT GLOB 'sqlite_*' AND tbl_name NOT IN (?, ?, ?) ORDER BY name",
        FRAMEWORK_TABLES,
    )
    return list(rows)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
