"""What any release has stored opens whole, and its games go on."""

import pytest

from channel.tower import Terms
from channel.tower.books import opened_books
from tests.compatibility.stores import RELEASES, WATCHED, restore
from tests.support.referees import FLEET, SHIP_CELLS, Seat, refereeing


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda release: release.name)
def stored(request, tmp_path):
    return restore(request.param, tmp_path)


@pytest.fixture
async def client(stored, tmp_path, caplog):
    async with refereeing(tmp_path) as client:
        yield client
    assert not [each for each in caplog.get_records("setup") if "resync" in each.getMessage()]


async def test_a_plain_game_keeps_its_variants_and_its_roll(stored, client):
    path, rolled = stored["plain"]["path"], stored["plain"]["rolled"]
    root = f"/games/{(await client.get(path))['game']['id']}"
    assert (await client.get(f"{root}/states"))["state"] == 1
    assert (await client.get(f"{root}/states/2?variant=1"))["state"] == 2
    assert (await client.post(path, {"type": "random", "request": ["8x2d6"]}))["result"] == rolled


async def test_a_finished_game_keeps_its_record_and_its_ratings(stored, client):
    pytest.importorskip("tabletop")
    async with client.http.get(f"{client.url}{stored['chess']}/record") as reply:
        assert "Qh4#" in await reply.text()
    leaders = (await client.get("/lobby/chess"))["leaderboard"]
    assert [each["name"] for each in leaders] == ["Bob", "Ada"]


async def test_a_game_in_a_channel_is_played_to_its_end(stored, client):
    ships = stored["ships"]
    seat = Seat(client, ships["game"], {"id": ships["player"], "urls": {"actions": ships["path"]}})
    assert (await seat.view())["private"]["fleet"] == FLEET
    await seat.reaches("playing")
    for cell in SHIP_CELLS[1:]:
        assert await seat.shooter() == seat.id
        await seat.sees_action((await seat.shoot(cell))["order"] + 1)
    assert (await seat.reaches("settled"))["game"]["winners"] == [seat.id]


def test_a_tower_keeps_its_watches_and_what_it_has_spent(stored, tmp_path):
    with opened_books(tmp_path / "tower", Terms("tower")) as books:
        assert books.channels() == {WATCHED}
        assert (books.guards_both(WATCHED), books.transactions(WATCHED)) == (True, 1)
