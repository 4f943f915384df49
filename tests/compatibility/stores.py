"""Data directories as releases wrote them, kept as SQL. Their keys are throw-away ones.

Before a release that changes a format, run this module with a new directory's name, and leave the
older directories as they are.
"""

import asyncio
import contextlib
import json
import sqlite3
import sys
import tempfile
from pathlib import Path

from channel.tower import Terms
from channel.tower.books import opened_books
from tests.support.api import move
from tests.support.referees import SHIP_CELLS, Seat, refereeing

RELEASES = Path(__file__).with_name("stores")
WATCHED = "ab" * 32


def restore(release, datadir):
    """Returns the ids and the paths of the games in it."""
    for dump in release.rglob("*.sql"):
        store = datadir / dump.relative_to(release).with_suffix(".sqlite")
        store.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(sqlite3.connect(store)) as db:
            db.executescript(dump.read_text())
    return json.loads((release / "games.json").read_text())


def _dump(datadir, release):
    for store in datadir.rglob("*.sqlite"):
        dump = release / store.relative_to(datadir).with_suffix(".sql")
        dump.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(sqlite3.connect(store)) as db:
            [(version,)] = db.execute("PRAGMA user_version")
            dump.write_text("\n".join([f"PRAGMA user_version = {version};", *db.iterdump(), ""]))


async def _plain_game(client):
    table = await client.started()
    for message in (move(1), move(2), {"type": "undo", "order": 1}):
        await table.send(message)
    rolled = await table.send({"type": "random", "request": ["8x2d6"]})
    return {"path": table.url("actions").removeprefix(client.url), "rolled": rolled["result"]}


async def _finished_chess(client):
    white = await Seat.create(client, "Ada", "Ada's", referee="chess", terms={"colour": "white"})
    black = await white.friend(name="Bob", token="Bob's")
    await white.reaches("playing")
    for number, text in enumerate(["f3", "e5", "g4", "Qh4#"]):
        await white.sees_action(number)
        message = {"type": "action", "action": {"type": "move", "text": text}}
        await (white, black)[number % 2].send(message)
    await white.reaches("settled")
    return white.root


async def _running_ships(client):
    """The first to shoot has hit once."""
    ada = await Seat.create(client, "Ada", "Ada's")
    seats = [ada, await ada.friend(name="Bob", token="Bob's")]
    for seat in seats:
        await seat.place()
    shooter = await ada.shooter()
    seat = next(each for each in seats if each.id == shooter)
    shot = await seat.shoot(SHIP_CELLS[0])
    await seat.sees_action(shot["order"] + 1)
    return {"game": seat.root.removeprefix("/games/"), "player": seat.id, "path": seat.path}


async def _play(datadir):
    with opened_books(datadir / "tower", Terms("tower")) as books:
        books.enter(WATCHED, both=True, own=False)
        books.charge(WATCHED, 1)
    async with refereeing(datadir) as client:
        return {
            "plain": await _plain_game(client),
            "chess": await _finished_chess(client),
            "ships": await _running_ships(client),
        }


def _record(release):
    release.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        games = asyncio.run(_play(Path(scratch)))
        _dump(Path(scratch), release)
    (release / "games.json").write_text(json.dumps(games, indent=2) + "\n")


if __name__ == "__main__":
    _record(RELEASES / sys.argv[1])
