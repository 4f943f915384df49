"""What the chain and the daemon are doing for a seat, in a person's words."""

from collections.abc import Iterable, Iterator
from typing import Generic

from broadside.console.screen import counted, sentence
from channel.daemon.driver import SeatDriver
from channel.engine.seat import Progress, Purpose, Seat
from channel.rules import State

_SENT = {
    Purpose.DISPUTE: "The opponent is silent, so your daemon disputes",
    Purpose.RESOLUTION: "Your daemon answers the dispute",
    Purpose.RESULT: "Your daemon puts the final state on chain",
    Purpose.CLOSE: "Your daemon closes the channel",
}
# A longer countdown is told only now and then.
_EVERY_BLOCK_FROM = 10


class ChainNews(Generic[State]):
    """`troubles` are those of the seat's host, read anew each time."""

    def __init__(self, driver: SeatDriver[State], troubles: Iterable[str] = ()) -> None:
        self._driver = driver
        self._troubles = troubles
        self._standing: list[str] = []
        self._notices: list[str] = []
        self._disputed = False
        self._troubled = False

    def fresh(self) -> Iterator[str]:
        """Whatever has not been told yet."""
        seat, notices = self._driver.seat, list(self._driver.notices)
        troubles = [*self._driver.problems, *self._troubles]
        standing = [*map(sentence, troubles), *_transactions(seat), *_countdown(seat)]
        yield from (line for line in standing if line not in self._standing)
        yield from map(sentence, _added(self._notices, notices))
        disputed = seat.channel is not None and seat.channel.dispute_height is not None
        if self._disputed and not disputed and seat.channel is not None:
            yield "The dispute is resolved, and the game goes on."
        if self._troubled and not troubles:
            yield "The trouble is over."
        self._standing, self._notices = standing, notices
        self._disputed, self._troubled = disputed, bool(troubles)


def _added(before: list[str], now: list[str]) -> list[str]:
    """What was appended to a list that also drops its oldest entries."""
    kept = next(n for n in range(len(before), -1, -1) if before[len(before) - n :] == now[:n])
    return now[kept:]


def _transactions(seat: Seat[State]) -> Iterator[str]:
    for purpose, sent in seat.sent.items():
        if sent.progress is Progress.PENDING and not sent.opponents and seat.channel is not None:
            yield f"{_SENT[purpose]}, in transaction {sent.txid}. Waiting for a block..."


def _countdown(seat: Seat[State]) -> Iterator[str]:
    channel, match = seat.channel, seat.match
    if not (channel and match and seat.chain and seat.on_chain) or channel.dispute_height is None:
        return
    blocks = channel.dispute_height + match.pairing.rules.dispute_blocks - seat.chain.height
    roughly = (blocks - 1) // _EVERY_BLOCK_FROM * _EVERY_BLOCK_FROM
    left = f"over {roughly} blocks" if roughly > 0 else counted(blocks, "block")
    if seat.me is None:
        name = channel.meta.participants[seat.on_chain.last.turn or 0].name
        yield f"A dispute runs against {name}, who has {left} left to answer it."
    elif seat.on_chain.last.turn == seat.me:
        yield f"A dispute runs against you: {left} left to answer it. Any move of yours does."
    else:
        yield f"A dispute runs against the opponent, who has {left} left to answer it."
