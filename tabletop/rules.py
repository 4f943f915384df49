"""The rules that chess and Go share: clocks, draws, and how an end becomes final."""

import hashlib
import re

from channel import BoardRules, IllegalMove, Metadata, Outcome, Pairing, Participant
from gsp import Json
from tabletop.table import LONGEST_STATE, LONGEST_TURN, Act, Phase, Table, Turn, fingerprint
from tabletop.terms import TERMS_BYTES, Terms
from tabletop.verdict import Ending, Verdict

TURN_TOPIC = "turn"
_SIGNATURE_AND_FRAMING_BYTES = 80
_EVIDENCE = re.compile(r"([0-9a-f]{64})([0-9a-f]{130})")


class TabletopRules(BoardRules[Table]):
    game_id = "tabletop"
    reply_bytes = LONGEST_TURN + LONGEST_STATE + _SIGNATURE_AND_FRAMING_BYTES

    def opening(self, custom: bytes) -> Table:
        return Table.opening(Terms.decode(custom))

    def decode(self, data: bytes) -> Table:
        return Table.decode(data)

    def encode(self, state: Table) -> bytes:
        return state.encode()

    def whose_turn(self, state: Table) -> int | None:
        return state.turn

    def turn_count(self, state: Table) -> int:
        return state.turns

    def outcome(self, state: Table) -> Outcome | None:
        return None if state.verdict is None else Outcome(state.verdict.winner)

    def show(self, state: Table) -> Json:
        return state.show()

    def text_to_sign(self, channel_id: str, reinit: bytes, topic: str, data: bytes) -> str:
        """A state is signed by its fingerprint, so that a second one is exposed in few bytes."""
        if topic == "state":
            topic, data = TURN_TOPIC, fingerprint(data)
        return super().text_to_sign(channel_id, reinit, topic, data)

    def apply(self, state: Table, move: bytes, pairing: Pairing[Table]) -> Table:
        turn = Turn.decode(move)
        if state.phase is Phase.FINAL:
            raise IllegalMove("the game is over")
        if turn.act is Act.EXPOSE:
            after = _expose(state, turn, pairing)
        elif state.phase is Phase.ENDED:
            if turn != Turn(Act.ACCEPT):
                raise IllegalMove("the game is over")
            after = state._replace(phase=Phase.FINAL)
        else:
            after = _play(_charge(state, turn.spent), turn)
        transcript = hashlib.sha256(state.transcript + move).digest()
        return after._replace(turns=state.turns + 1, transcript=transcript)


RULES = TabletopRules()


def seating(players: tuple[Participant, ...], terms: Terms, comment: str) -> Metadata:
    """The reinit is a hash of the rest, so every signature covers the names and the terms."""
    meta = Metadata(players, custom=terms.encode() + comment.encode())
    return meta._replace(reinit=hashlib.sha256(meta.encode()).digest())


def comment_in(meta: Metadata) -> str:
    return meta.custom[TERMS_BYTES:].decode()


def _charge(table: Table, spent: int) -> Table:
    player = table.next_player
    if spent > table.allowance(player):
        raise IllegalMove("the move took longer than the clock allows")
    first, second = table.used
    return table._replace(used=(first, second + spent) if player else (first + spent, second))


def _play(table: Table, turn: Turn) -> Table:
    if turn.act not in (Act.MOVE, Act.OFFER, Act.CLAIM):
        return _end(table, _declared_verdict(table, turn))
    if turn.text or turn.act is not Act.CLAIM:
        board, verdict = table.board.play(turn.text, table.next_player)
        offered = turn.act is Act.OFFER and board.in_play
        table = table._replace(board=board, phase=Phase.DRAW_OFFERED if offered else Phase.PLAYING)
        if verdict is not None:
            return _end(table, verdict)
    if turn.act is not Act.CLAIM:
        return table
    ending = table.board.claimable()
    if ending is None:
        raise IllegalMove("a claim needs a position seen three times, or fifty quiet moves")
    return _end(table, Verdict(ending, None))


def _declared_verdict(table: Table, turn: Turn) -> Verdict:
    if turn.text:
        raise IllegalMove(f"{turn.act} takes no move")
    if turn.act is Act.RESIGN:
        return Verdict(Ending.RESIGNATION, 1 - table.next_player)
    if turn.act is Act.FLAG:
        return table.forfeit(Ending.TIME)
    if turn.act is Act.DRAW and table.phase is Phase.DRAW_OFFERED:
        return Verdict(Ending.AGREEMENT, None)
    raise IllegalMove("there is nothing to accept")


def _expose(table: Table, turn: Turn, pairing: Pairing[Table]) -> Table:
    evidence = _EVIDENCE.fullmatch(turn.text)
    if not evidence or turn.spent:
        raise IllegalMove("evidence is a hash and a signature, and takes no time")
    if table.verdict and table.verdict.ending is Ending.DOUBLE_SIGNING:
        raise IllegalMove("the game is over")
    this, player = fingerprint(table.encode()), table.next_player
    other = this[:2] + bytes.fromhex(evidence[1])
    signers = pairing.signers(TURN_TOPIC, other, [bytes.fromhex(evidence[2])])
    if other == this or 1 - player not in signers:
        raise IllegalMove("the opponent signed no other state for this turn")
    return _end(table, Verdict(Ending.DOUBLE_SIGNING, player))


def _end(table: Table, verdict: Verdict) -> Table:
    return table._replace(phase=Phase.ENDED, verdict=verdict)
