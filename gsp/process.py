"""What every long-running command shares: its event loop, its log and how it stops."""

import asyncio
import gc
import logging
import resource
import signal
from collections.abc import Awaitable, Callable
from contextlib import suppress

import uvloop

# At Python's own 700, a host of 1,000 busy channels spends a quarter of its time collecting.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def run_service(service: Callable[[], Awaitable[object]]) -> int:
    """Run `service` until it returns or a signal cancels it. Either is a clean exit."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    run_until_signal(service)
    return 0


def allow_many_connections() -> None:
    """Each holds a descriptor, and the usual soft limit is 1,024."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):  # macOS names a hard limit that it does not grant.
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def run_until_signal(work: Callable[[], Awaitable[object]]) -> bool:
    """Run `work` on a new loop. False if SIGINT, SIGTERM or SIGHUP cancelled it."""
    with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
        return runner.run(_cancel_on_signal(work))


async def _cancel_on_signal(work: Callable[[], Awaitable[object]]) -> bool:
    task = asyncio.ensure_future(work())

    def cancel_once() -> None:
        # A second Ctrl-C must not cut the clean-up short.
        if not task.cancelling():
            task.cancel()

    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, cancel_once)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup asks us to outlive the terminal.
        loop.add_signal_handler(signal.SIGHUP, cancel_once)
    await asyncio.wait([task])
    if task.cancelled():
        return False
    task.result()
    return True


async def first_of(*work: Awaitable[object]) -> None:
    """Run all of `work` until one ends, cancel the rest, and raise what that one raised."""
    tasks = [asyncio.ensure_future(each) for each in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in done:
        task.result()
