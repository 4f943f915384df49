"""Whole games in Chromium, against `broadside serve`."""

import asyncio
import re

from playwright.async_api import expect

from ships.fleet import fleet_counts
from tests.support.api import client_of
from tests.support.browser import HOSTILE, Visitor
from tests.support.waiting import until

ANSWERED = re.compile("hit|miss")
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "color_scheme": "dark"}


async def fire(visitor, name):
    await visitor.cell(name).click()
    await expect(visitor.cell(name)).to_have_attribute("aria-label", ANSWERED)


async def placed_ships(visitor):
    ships = visitor.page.get_by_role("group", name="Your fleet").get_by_role("button")
    await expect(ships).to_have_count(7)
    return await ships.evaluate_all("all => all.map(ship => ship.ariaLabel)")


async def settled(visitor, server):
    """The game as the API has it, once the page shows its transaction."""
    await visitor.sees("Settled on chain")
    async with client_of(server.url) as client:
        overview = await client.get(f"/games/{visitor.page.url.split('/')[5]}")
    await expect(visitor.page.locator("code")).to_have_text(overview["game"]["chain"]["txid"])
    return overview


async def test_a_game_against_the_bot_by_keyboard_with_a_reload_and_a_kill(browser, server):
    ada = await Visitor.arrive(browser, f"{server.url}/", HOSTILE)
    page, keys = ada.page, ada.page.keyboard
    await keys.press("Tab")
    await keys.press("Enter")
    before = await placed_ships(ada)
    await page.get_by_role("button", name="Battleship").press("r")
    turned = await placed_ships(ada)
    await page.reload()
    assert before != turned == await placed_ships(ada)
    old_ship = await page.get_by_role("button", name="Battleship").element_handle()
    await ada.button("Random").press("Enter")
    await old_ship.wait_for_element_state("hidden")
    await ada.button("Ready").press("Enter")

    await ada.reads("Your shot")
    await keys.press("ArrowRight")
    await expect(ada.cell("B1")).to_be_focused()
    await ada.button("Hint").press("Enter")
    total, counts = fleet_counts(0, 0)
    await ada.sees(f"{total:,} fleets")
    await expect(ada.cell("B1")).to_have_text(str(round(100 * counts[1] / total)))

    fleet, shots = await ada.ship_cells(), 0
    best = page.locator('[aria-label$="best"][aria-disabled="false"]').first
    while True:
        await best.or_(page.get_by_text("Settled on chain")).wait_for()
        if not await best.count():
            break
        name = (await best.get_attribute("aria-label"))[:2]
        await ada.cell(name).press("Enter")
        await expect(ada.cell(name)).to_have_attribute("aria-label", ANSWERED)
        if (shots := shots + 1) == 3:
            server.kill()
            await ada.sees("Reconnecting")
            server.start()
            await expect(page.get_by_text("Reconnecting")).to_have_count(0)
        if await page.get_by_text("18 of 18").count():
            break

    overview = await settled(ada, server)
    won = overview["game"]["winners"] == [overview["players"][0]["id"]]
    await ada.reads("You win" if won else "Easy bot wins")
    assert await ada.ship_cells() == fleet
    await ada.sees(f"{HOSTILE} fires at")
    await ada.press("First step")
    await expect(page.get_by_text("0 of 18 hit", exact=True)).to_have_count(2)
    await page.get_by_role("link", name="Lobby").click()
    await expect(page.get_by_role("rowheader", name=HOSTILE)).to_be_visible()
    assert ada.faults == []


async def test_two_friends_play_to_the_end_watched_and_ask_for_more(browser, server):
    ada = await Visitor.arrive(browser, f"{server.url}/", "Ada 🚢")
    eve = await ada.invite(browser, HOSTILE, **PHONE)
    await placed_ships(eve)
    late = await Visitor.arrive(browser, ada.link)
    await late.reads("no longer open")

    await placed_ships(ada)
    battleship, cruiser = (ada.page.get_by_role("button", name=kind) for kind in ("Batt", "Cruis"))
    await battleship.drag_to(cruiser.first, force=True)
    await ada.sees(re.compile(r"The ships at .* (overlap|touch)\."))
    await expect(ada.button("Ready")).to_be_disabled()
    await ada.press("Random")
    await ada.press("Ready")
    await eve.button("Ready").tap()
    own, targets = await ada.ship_cells(), await eve.ship_cells()
    assert await eve.page.evaluate("document.documentElement.scrollWidth") == 360

    if await eve.reads("Your shot|is aiming") == "Your shot":
        await fire(eve, next(f"A{row}" for row in "12345678" if f"A{row}" not in own))
    await late.page.get_by_role("link", name="Watch the game").click()
    for number, target in enumerate(targets):
        await ada.reads("Your shot")
        await fire(ada, target)
        if number == 5:
            await ada.page.reload()
            await late.sees("6 of 18 hit")
            await expect(late.page.locator('[aria-label*="ship"]')).to_have_count(0)

    assert (await settled(ada, server)) == (await settled(eve, server))
    await ada.reads("You win")
    await eve.reads("Ada 🚢 wins")
    await expect(late.page.locator('[aria-label*=", ship"]')).to_have_count(18)
    await eve.press("Rematch")
    await ada.sees(f"{HOSTILE} offers a rematch")
    await ada.press("Accept the rematch")
    for visitor in (ada, eve):
        await visitor.reads("Place your fleet")
    assert ada.faults == eve.faults == late.faults == []


async def test_a_deserter_met_in_the_lobby_loses_after_a_countdown(browser, server):
    server.kill()
    server.flags = ("--block-seconds=0.25", "--dispute_after=8")
    server.start()
    ada = await Visitor.arrive(browser, f"{server.url}/", "Ada")
    await ada.press("Open a channel")
    await ada.press("Ready")
    await ada.sees("The channel is open")
    twin = await Visitor.arrive(browser, f"{server.url}/", "Ada")
    await twin.press("Join Ada")
    await twin.page.wait_for_url(re.compile("#/game/"))
    await twin.page.close()
    await expect(ada.page.get_by_role("timer")).to_have_text(re.compile(r"0:0[0-3]"))
    await ada.reads("You win")
    await ada.sees("The dispute ran out")
    await ada.sees("A dispute asks Ada 2 to move")
    assert ada.faults == []


async def test_a_player_whose_seat_was_taken_is_told_why_they_only_watch(browser, server):
    ada = await Visitor.arrive(browser, f"{server.url}/", "Ada")
    bob = await ada.invite(browser, "Bob")
    await placed_ships(bob)
    # The server gives a seat a new key when a stranger's join is mined first.
    await bob.page.evaluate("""() => {
        const name = "broadside / seats";
        const seats = JSON.parse(localStorage[name]).map((seat) => ({ ...seat, key: "old" }));
        localStorage[name] = JSON.stringify(seats);
    }""")
    await bob.page.reload()
    await bob.sees("Somebody else has taken your seat")
    assert bob.faults == []


async def test_a_game_that_was_called_off_can_be_opened_again(browser, server):
    async with client_of(server.url) as client:
        table = await client.create({"game": {"referee": "xayaships"}, "players": [{}]})
        await table.send({"type": "resign"})
    ada = await Visitor.arrive(browser, f"{server.url}/")
    greeted = asyncio.Event()
    ada.page.on("websocket", lambda socket: socket.on("framereceived", lambda _: greeted.set()))
    await ada.page.goto(f"{server.url}/#/game/{table.game['id']}")
    await ada.reads("The game was called off")
    await until(greeted.is_set)
    server.kill()  # The page says so only after it has taken in the socket's greeting.
    await ada.sees("Reconnecting to the server")
    assert ada.faults == []
