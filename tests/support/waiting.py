"""Waiting on conditions, and ports to wait on."""

import asyncio
import inspect
import socket
import time

POLL_SECONDS = 0.01


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, timeout=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition} never came true"
        time.sleep(POLL_SECONDS)
    return value


async def until(condition, timeout=60):
    """`wait_for` inside an event loop. `condition` may return an awaitable."""
    deadline = time.monotonic() + timeout
    while True:
        value = condition()
        if value := await value if inspect.isawaitable(value) else value:
            return value
        assert time.monotonic() < deadline, f"{condition} never came true"
        await asyncio.sleep(POLL_SECONDS)
