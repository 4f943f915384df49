"""How often one address may ask."""

import time
from collections.abc import Callable

from broadside.api.limits import BURST_SECONDS, DEFAULT_RATE
from broadside.api.wire import TooFast
from gsp.listening import is_loopback


class RateLimit:
    """A steady rate, with room for a burst.

    A `rate` holds for everybody, and 0 lifts the limit. Without one, the default holds for
    everybody but the programs on this machine.
    """

    def __init__(self, rate: int | None, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate = DEFAULT_RATE if rate is None else rate
        self._spares_this_machine = rate is None
        self._clock = clock
        # When each address will have paid off what it has asked so far.
        self._paid_at: dict[str, float] = {}
        self._next_sweep = 0.0

    def charge(self, peer: str, forwarded_for: str | None) -> None:
        if is_loopback(peer):
            if forwarded_for:
                # A proxy on this machine wrote the last entry. The others are the client's word.
                peer = forwarded_for.rpartition(",")[2].strip()
            elif self._spares_this_machine:
                return
        if self._rate:
            self._charge(peer, self._clock())

    def _charge(self, address: str, now: float) -> None:
        if now >= self._next_sweep:
            self._paid_at = {each: at for each, at in self._paid_at.items() if at > now}
            self._next_sweep = now + BURST_SECONDS
        paid_at = max(self._paid_at.get(address, now), now) + 1 / self._rate
        if paid_at > now + BURST_SECONDS:
            raise TooFast(None, f"the rate limit is {self._rate} requests a second. Slow down.")
        self._paid_at[address] = paid_at
