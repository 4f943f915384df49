"""Who signed a text. It is worked out once, and with a backlog, ahead of time on other cores.

The helpers are processes, since a thread would wait for the GIL after each recovery. They take the
backlog from its end while the caller works from its start, so the caller never waits for one, and
a helper that fails costs only time.
"""

import contextlib
import functools
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterable
from typing import TypeAlias

from channel.keys import Network, recover_address

Signed: TypeAlias = tuple[str, bytes, Network]
"""A text, a signature of it, and the network whose address is wanted."""

_MAX_HELPERS = 3  # More would outrun the one thread that applies the blocks.
_PARCEL = 64
_IDLE_SECONDS = 1.0

_log = logging.getLogger(__name__)


class Recovery:
    def __init__(self, helpers: int) -> None:
        self.helpers = helpers
        self.backlog: dict[Signed, None] = {}
        self.found: dict[Signed, str | None] = {}
        self._news = threading.Condition()
        self._threads: list[threading.Thread] = []

    def address(self, text: str, signature: bytes, network: Network) -> str | None:
        signed = text, signature, network
        self.backlog.pop(signed, None)
        return self.found.get(signed) or recover_address(*signed)

    def expect(self, backlog: Iterable[Signed]) -> None:
        """Set the helpers to work on what `address` will soon be asked, in this order."""
        self.backlog, self.found = dict.fromkeys(backlog), {}
        with self._news:
            self._threads = [thread for thread in self._threads if thread.is_alive()]
            while self.backlog and len(self._threads) < self.helpers:
                self._threads.append(threading.Thread(target=self._employ_helper, daemon=True))
                self._threads[-1].start()
            self._news.notify_all()

    def _employ_helper(self) -> None:
        try:
            with _start_helper() as helper:
                assert helper.stdin is not None
                assert helper.stdout is not None
                while parcel := self._next_parcel():
                    pickle.dump(parcel, helper.stdin)
                    helper.stdin.flush()
                    self.found.update(zip(parcel, pickle.load(helper.stdout), strict=True))
        except (OSError, EOFError, ValueError, pickle.PickleError) as error:
            _log.warning("a helper process failed (%r); recovering signatures on one core", error)
            self.helpers = 0

    def _next_parcel(self) -> list[Signed]:
        """Empty once there has been no work for a while."""
        parcel: list[Signed] = []
        with self._news:
            while not parcel and self._news.wait_for(lambda: self.backlog, _IDLE_SECONDS):
                with contextlib.suppress(KeyError):
                    while len(parcel) < _PARCEL:
                        parcel.append(self.backlog.popitem()[0])
        return parcel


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
