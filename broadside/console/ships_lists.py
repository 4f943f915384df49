"""The Xayaships lobby and scores. The C++ GSP has no lists, so there they come from its state."""

import re

from broadside.console.kit import Opening
from channel.daemon.lobby import Queries
from channel.paging import LONGEST_PAGE
from gsp import Json, SetupError


async def lobby_page(gsp: Queries, limit: int, after: str | None) -> Json:
    if await gsp.knows("getlobby"):
        return (await gsp.ask("getlobby", limit, after))["lobby"]
    entries = [
        {"id": channel_id, "name": participants[0]["name"], "height": 0}
        for channel_id, channel in sorted((await _whole_state(gsp, "channels")).items())
        if len(participants := channel["meta"]["participants"]) == 1
    ]
    return _page("channels", entries, limit, after)


async def every_opening(gsp: Queries) -> list[Opening]:
    pages = [await lobby_page(gsp, LONGEST_PAGE, None)]
    while pages[-1]["next"] is not None:
        pages.append(await lobby_page(gsp, LONGEST_PAGE, pages[-1]["next"]))
    channels = [channel for page in pages for channel in page["channels"]]
    return [Opening(each["height"], each["id"], each["name"]) for each in channels]


async def leaderboard_page(gsp: Queries, limit: int, after: str | None) -> Json:
    if await gsp.knows("getleaderboard"):
        return (await gsp.ask("getleaderboard", limit, after))["leaderboard"]
    scores = await _whole_state(gsp, "gamestats")
    entries = [{"name": name, **score} for name, score in scores.items()]
    entries.sort(key=lambda each: (-each["won"], each["lost"], each["name"]))
    return _page("players", entries, limit, after)


async def score_sentence(gsp: Queries, name: str) -> str:
    if await gsp.knows("getplayer"):
        score = (await gsp.ask("getplayer", name))["player"]
    else:
        score = (await _whole_state(gsp, "gamestats")).get(name)
    if score is None:
        return f"{name} has finished no game yet."
    return f"{name} has won {score['won']} and lost {score['lost']}."


async def _whole_state(gsp: Queries, part: str) -> Json:
    """Before its first block a GSP has no state."""
    return (await gsp.ask("getcurrentstate")).get("gamestate", {}).get(part) or {}


def _page(field: str, entries: list[Json], limit: int, after: str | None) -> Json:
    """Here a cursor is the number of entries before the page."""
    if not re.fullmatch(r"[0-9]{0,9}", after or ""):
        raise SetupError("--after is not from this GSP. Give it as the last page told.")
    start = int(after or 0)
    end = start + limit
    return {field: entries[start:end], "next": str(end) if end < len(entries) else None}
