"""Who signed a text. It is worked out once, and with a backlog, ahead of time on other cores.

The helpers are processes, since a thread would wait for the GIL after each recovery. The caller
never waits for them: what they have not reached, it recovers itself. So one that is slow, or
fails, costs only time.
"""

import contextlib
import functools
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import TypeAlias

from channel.keys import Network, recover_address

Signed: TypeAlias = tuple[str, bytes, Network]
"""A text, a signature of it, and the network whose address is wanted."""

_MAX_HELPERS = 3  # More would outrun the one thread that applies the blocks.
_PARCEL = 64
# Anything nearer would be asked for before its parcel is back.
_LEAD = 2 * _PARCEL
_IDLE_SECONDS = 1.0

_log = logging.getLogger(__name__)


class Backlog:
    """Signatures in the order in which they will be asked for."""

    def __init__(self, expected: Sequence[Signed]) -> None:
        self.found: dict[Signed, str | None] = {}
        self._order = expected
        self._places = {signed: place for place, signed in enumerate(self._order)}
        self._asked = self._handed_out = 0

    def look_up(self, signed: Signed) -> str | None:
        self._asked = self._places.get(signed, self._asked)
        return self.found.get(signed)

    def next_parcel(self) -> Sequence[Signed]:
        start = max(self._handed_out, self._asked + _LEAD)
        self._handed_out = start + _PARCEL
        return self._order[start : start + _PARCEL]


class Recovery:
    def __init__(self, helpers: int) -> None:
        self.helpers = helpers
        self.backlog = Backlog(())
        self._news = threading.Condition()
        self._threads: list[threading.Thread] = []

    def address(self, text: str, signature: bytes, network: Network) -> str | None:
        signed = text, signature, network
        return self.backlog.look_up(signed) or recover_address(*signed)

    def expect(self, backlog: Sequence[Signed]) -> None:
        """Set the helpers to work on what `address` will soon be asked, in this order."""
        with self._news:
            self.backlog = Backlog(backlog)
            self._threads = [thread for thread in self._threads if thread.is_alive()]
            while len(backlog) > _LEAD and len(self._threads) < self.helpers:
                self._threads.append(threading.Thread(target=self._employ_helper, daemon=True))
                self._threads[-1].start()
            self._news.notify_all()

    def _employ_helper(self) -> None:
        try:
            with _start_helper() as helper:
                assert helper.stdin is not None
                assert helper.stdout is not None
                while parcel := self._wait_for_parcel():
                    pickle.dump(parcel, helper.stdin)
                    helper.stdin.flush()
                    addresses = pickle.load(helper.stdout)
                    self.backlog.found.update(zip(parcel, addresses, strict=True))
        except (OSError, EOFError, ValueError, pickle.PickleError) as error:
            _log.warning("a helper process failed (%r); recovering signatures on one core", error)
            self.helpers = 0

    def _wait_for_parcel(self) -> Sequence[Signed]:
        """Empty once there has been no work for a while."""
        with self._news:
            return self._news.wait_for(lambda: self.backlog.next_parcel(), _IDLE_SECONDS)


def _start_helper() -> subprocess.Popen[bytes]:
    """It ends with its input, and so with this process, however that ends."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,  # Ctrl-C is for its employer.
    )


def _help() -> None:
    with contextlib.suppress(EOFError):
        while parcel := pickle.load(sys.stdin.buffer):
            pickle.dump([recover_address(*signed) for signed in parcel], sys.stdout.buffer)
            sys.stdout.buffer.flush()


RECOVERY = Recovery(helpers=min((os.cpu_count() or 1) - 1, _MAX_HELPERS))

# A signature is seen in the mempool, in a block and again after a reorg; once is enough.
signer_of = functools.lru_cache(maxsize=16384)(RECOVERY.address)

if __name__ == "__main__":
    _help()
