"""People at the page, each in a browser context of their own."""

import contextlib
import re
import shutil

import pytest
from playwright.async_api import async_playwright, expect

HOSTILE = "<img src=x onerror=alert(1)>"
PATIENCE_MILLISECONDS = 45_000

expect.set_options(timeout=PATIENCE_MILLISECONDS)


@contextlib.asynccontextmanager
async def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed: apt-get install chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            await browser.close()


class Visitor:
    """`faults` collects script errors, dialogs, breaches of the policy and foreign requests."""

    @classmethod
    async def arrive(cls, browser, url, name=None, **options):
        self = cls()
        context = await browser.new_context(**{"reduced_motion": "reduce", **options})
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        self.page = page = await context.new_page()
        self.faults, site = [], url.partition("#")[0]
        page.on("pageerror", self.faults.append)
        page.on("dialog", lambda dialog: self.faults.append(dialog.message))
        page.on("console", lambda line: "Policy" in line.text and self.faults.append(line.text))
        page.on("request", lambda it: it.url.startswith(site) or self.faults.append(it.url))
        await page.goto(url)
        if name:
            await page.get_by_label("Your name").fill(name)
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def cell(self, name, board=0):
        grid = self.page.locator("[role=grid]").nth(board)
        return grid.locator(f'[aria-label="{name}"], [aria-label^="{name},"]')

    async def press(self, name):
        await self.button(name).click()

    async def reads(self, headline):
        await expect(self.page.locator("h1")).to_have_text(re.compile(headline))
        return await self.page.locator("h1").inner_text()

    async def sees(self, text):
        await expect(self.page.get_by_text(text).first).to_be_visible()

    async def invite(self, browser, name, **options):
        await self.press("Invite a friend")
        self.link = await self.page.get_by_label("Send this link").input_value()
        friend = await Visitor.arrive(browser, self.link, name, **options)
        await friend.press("Accept the invitation")
        return friend

    async def ship_cells(self):
        """Those of the visitor's own fleet, as a screen reader is told them."""
        ships = self.page.get_by_role("grid", name="Your fleet").locator('[aria-label*="ship"]')
        await expect(ships).to_have_count(18)
        return await ships.evaluate_all("all => all.map(cell => cell.ariaLabel.slice(0, 2))")
