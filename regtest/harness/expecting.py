"""How a scenario waits, and how it fails."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeVar

_Value = TypeVar("_Value")

PATIENCE_SECONDS = 60.0
_FIRST_PAUSE_SECONDS = 0.001
_LAST_PAUSE_SECONDS = 0.02


class ScenarioFailed(AssertionError):
    """The story did not go as it should."""


def expect(found: object, wanted: object, what: str) -> None:
    if found != wanted:
        raise ScenarioFailed(f"{what} should be {wanted!r}, but is {found!r}")


async def until(look: Callable[[], Awaitable[_Value | None]], what: str) -> _Value:
    """The first true value of `look()`. `what` completes "waited in vain for"."""
    pause = _FIRST_PAUSE_SECONDS
    try:
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not (value := await look()):
                await asyncio.sleep(pause)
                pause = min(2 * pause, _LAST_PAUSE_SECONDS)
    except TimeoutError:
        raise ScenarioFailed(f"waited {PATIENCE_SECONDS:g} s in vain for {what}") from None
    return value
