"""One side of a game of chess or Go: it keeps the clock, countersigns, and exposes a cheat."""

import json
import random
from collections.abc import Mapping
from typing import NamedTuple

from channel import BadCommand, Decision, Player, Position
from gsp import Json
from tabletop.bot import choose_order
from tabletop.orders import DECLINE, Wish, read_order, tidy
from tabletop.rules import RULES
from tabletop.table import Act, Phase, Table, Turn, fingerprint

_WINNERS_SECONDS = 10
"""How long a loser leaves it to the winner to close the channel."""


class Memo(NamedTuple):
    """What a player remembers of its latest turn, in its notes."""

    turns: int = -1
    began: float | None = None
    """When its clock started. There is none for the first move."""
    evidence: str = ""
    """The hash of the opponent's state and their signature, in case they sign another."""
    moved: float = 0.0
    offering: bool = False
    """A draw, with the next move."""
    declined: bool = False

    @classmethod
    def read(cls, notes: Mapping[str, str], reinit: bytes) -> "Memo":
        return cls(*json.loads(notes.get(reinit.hex(), "[]")))


class TabletopPlayer(Player[Table]):
    """Its orders are text, as people type it: see `Session.order`."""

    def __init__(self) -> None:
        super().__init__(RULES)

    def obey(
        self, order: object, notes: Mapping[str, str], position: Position[Table] | None
    ) -> Decision:
        if not isinstance(order, str):
            raise BadCommand("an order is text, such as e4")
        if position is None:
            raise BadCommand("you are not playing in a running game")
        table, line, memo = position.state, tidy(order), _memo(position)
        if table.verdict is not None:
            raise BadCommand("the game is over")
        if is_held_up(position):
            raise BadCommand("the first move came late: wait a block, until the chain has it")
        if line == DECLINE:
            if table.phase is not Phase.DRAW_OFFERED or table.turn != position.me:
                raise BadCommand("there is no offer of a draw to decline")
            return _remember(position, memo._replace(declined=True))
        wish = read_order(line, table, position.me)
        if wish == Wish(Act.OFFER):
            return _remember(position, memo._replace(offering=True))
        if table.turn == position.me and _out_of_time(position, memo):
            return _flag(position, memo)
        return _take_turn(position, memo, wish)

    def decide(self, position: Position[Table]) -> Decision:
        table, memo = position.state, _memo(position)
        if memo.evidence[:64] != _evidence(position)[:64]:
            notice = "the opponent signed two states for one turn, and loses for it"
            return Decision(Turn(Act.EXPOSE, text=memo.evidence).encode(), notice=notice)
        if memo.began is None:
            return _remember(position, memo)
        if table.phase is Phase.ENDED:
            return Decision(Turn(Act.ACCEPT).encode())
        if _out_of_time(position, memo):
            return _flag(position, memo)
        if position.urgent:
            order = choose_order(table, random.Random(position.secret(f"turn {table.turns}")))
            decision = _take_turn(position, memo, read_order(order, table, position.me))
            return decision._replace(notice=f"a dispute was running out, so {order} was played")
        deadline = memo.began + table.allowance(position.me) / 1000
        return _remember(position, memo)._replace(wake_at=deadline)

    def timeout_wins(self, state: Table) -> bool:
        """A dispute of the opening cancels the game, however far it has come since."""
        return state.turns > 0

    def closing_move(self, position: Position[Table]) -> Json | None:
        """Whoever countersigns puts the end on chain. Others follow only if that fails."""
        table = position.state
        if position.resigned:
            return super().closing_move(position)
        if table.phase is Phase.FINAL and table.next_player != position.me:
            return position.resolution()
        waited = position.now - _memo(position).moved >= _WINNERS_SECONDS
        return super().closing_move(position) if waited and table.turn != position.me else None


def is_held_up(position: Position[Table]) -> bool:
    """Whether the game may yet be cancelled, for a first move that came during its dispute.

    To answer it now would show the opponent how the game goes, and let them choose.
    """
    disputed = position.disputed
    return disputed is not None and not disputed.turns and position.state.turns == 1


def _memo(position: Position[Table]) -> Memo:
    """Brought up to date if a turn of ours has just begun."""
    memo, table = Memo.read(position.notes, position.pairing.meta.reinit), position.state
    if table.turn != position.me:
        return memo
    if memo.turns != table.turns:
        memo = Memo(table.turns, evidence=_evidence(position), offering=memo.offering)
    if not table.turns or is_held_up(position):
        return memo._replace(began=None)
    return memo._replace(began=position.now) if memo.began is None else memo


def _evidence(position: Position[Table]) -> str:
    step = position.proof.last
    signature = step.signatures.get(1 - position.me)
    return (fingerprint(step.data)[2:] + signature).hex() if signature and step.turn_count else ""


def _elapsed(position: Position[Table], memo: Memo) -> int:
    """Milliseconds."""
    return 0 if memo.began is None else max(0, round(1000 * (position.now - memo.began)))


def _out_of_time(position: Position[Table], memo: Memo) -> bool:
    return _elapsed(position, memo) >= position.state.allowance(position.me)


def _flag(position: Position[Table], memo: Memo) -> Decision:
    return _take_turn(position, memo, Wish(Act.FLAG))._replace(notice="your time is up")


def _take_turn(position: Position[Table], memo: Memo, wish: Wish) -> Decision:
    spent = min(_elapsed(position, memo), position.state.allowance(position.me))
    act = Act.OFFER if memo.offering and wish.act is Act.MOVE else wish.act
    decision = _remember(position, memo._replace(moved=position.now, offering=False))
    return decision._replace(move=Turn(act, spent, wish.move).encode())


def _remember(position: Position[Table], memo: Memo) -> Decision:
    reinit = position.pairing.meta.reinit
    if memo == Memo.read(position.notes, reinit):
        return Decision()
    return Decision(notes={**position.notes, reinit.hex(): json.dumps(memo)})
