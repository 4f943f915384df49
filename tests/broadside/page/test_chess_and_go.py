"""Chess and Go in Chromium."""

import pytest
from playwright.async_api import expect

from broadside.cli import main
from tests.support.browser import HOSTILE, Visitor

pytest.importorskip("tabletop")


async def challenger(browser, server, game, colour):
    ada = await Visitor.arrive(browser, f"{server.url}/#/{game}", "Ada")
    await ada.page.get_by_text("Terms").click()
    await ada.page.get_by_label("Your colour").select_option(colour)
    return ada


async def play(visitor, *cells):
    await visitor.reads("Your move")
    for name in cells:
        await visitor.cell(name).click()


async def verified_record(visitor, tmp_path):
    async with visitor.page.expect_download() as downloading:
        await visitor.page.get_by_role("link", name="Download").click()
    download = await downloading.value
    await download.save_as(path := tmp_path / download.suggested_filename)
    assert main(["verify", str(path)]) == 0
    return path.read_text()


async def test_chess_with_a_promotion_a_chat_and_a_draw(browser, server, tmp_path):
    ada = await challenger(browser, server, "chess", "White")
    await ada.press("Open a channel")
    eve = await Visitor.arrive(browser, f"{server.url}/#/chess", HOSTILE)
    await eve.press("Join Ada")
    await ada.press(f"Play {HOSTILE}")

    await play(ada, "g1")
    hints = ada.page.locator('[aria-label$="legal move"]')
    assert await hints.evaluate_all("all => all.map(c => c.ariaLabel.slice(0, 2))") == ["f3", "h3"]
    await ada.cell("a2").drag_to(ada.cell("a4"))
    moves = ["b7b5", "a4b5", "a7a6", "b5a6", "c8b7", "a6b7", "b8c6", "b7a8"]
    for number, move in enumerate(moves):
        await play((eve, ada)[number % 2], move[:2], move[2:])
    await ada.press("white knight")
    await expect(eve.cell("a8")).to_have_attribute("aria-label", "a8, white knight, last move")

    await eve.page.get_by_label("Message").fill(f"{HOSTILE} a draw?")
    await eve.press("Send")
    await ada.sees(f"{HOSTILE} a draw?")
    fan = await Visitor.arrive(browser, ada.page.url)
    await fan.page.get_by_label("Message").fill("White is winning")
    await fan.press("Send")
    await fan.sees("Guest (watching) White is winning")
    await fan.page.reload()
    await fan.sees("White is winning")
    await expect(fan.page.get_by_text("a draw?")).to_have_count(0)
    await eve.press("Offer a draw")
    await eve.sees("Your next move offers a draw")
    await play(eve, "d8", "a8")
    await expect(ada.page.get_by_role("timer").last).to_contain_text(":")
    await expect(ada.page.get_by_text("White is winning")).to_have_count(0)
    await ada.press("Accept the draw")
    await eve.reads("A draw · agreement")
    await ada.sees("White is winning")
    assert "bxa8=N" in await verified_record(ada, tmp_path)
    await ada.press("Rematch")
    await eve.press("Accept the rematch")
    await eve.reads("Your move")
    assert ada.faults == eve.faults == fan.faults == []


async def test_go_with_dead_stones_and_then_against_the_bot(browser, server, tmp_path):
    ada = await challenger(browser, server, "go", "Black")
    bob = await ada.invite(browser, "Bob")
    for visitor, point in [(ada, "E5"), (bob, "A1"), (ada, "C3"), (bob, "A2")]:
        await play(visitor, point)
    for visitor in (ada, bob):
        await play(visitor)
        await visitor.press("Pass")
    await ada.reads("Mark the dead stones")
    await ada.cell("A1").click()
    await ada.press("Done marking")
    await bob.sees("Black 81, White 7.5")
    await bob.press("Accept the count")
    await ada.reads("You win · score")
    assert "RE[B+73.5]" in await verified_record(bob, tmp_path)

    await ada.page.get_by_role("link", name="Lobby").click()
    await expect(ada.page.get_by_role("row").nth(1)).to_contain_text("Ada")
    await ada.press("Play the bot")
    await ada.sees("Easy bot plays")
    await ada.press("Resign")
    await ada.press("Yes, resign")
    await ada.reads("Easy bot wins · resignation")
    assert ada.faults == bob.faults == []
