"""What a signed record says of a game. Writing one and verifying one both go by this."""

import base64
import json
from collections.abc import Mapping
from typing import NamedTuple

from channel import Pairing
from tabletop.go_board import GoBoard
from tabletop.rules import comment_in
from tabletop.table import Table, Turn
from tabletop.terms import GO
from tabletop.verdict import Ending, Verdict

SEAL_TOPIC = "record"
WRITERS_WORD = ("Date", "WhiteElo", "BlackElo", "RuledInBlock", "SealedBy")
"""The facts that do not follow from the signed turns. The seal covers them with the others."""

_FIRST_HEADER = 27
_SGF_REASONS = {Ending.RESIGNATION: "R", Ending.TIME: "T"}
_PGN_TERMINATIONS = {
    Ending.TIME: "time forfeit",
    Ending.DESERTION: "abandoned",
    Ending.DOUBLE_SIGNING: "rules infraction",
}


class Played(NamedTuple):
    """A turn, the state that it led to, and its player's signature on that."""

    number: int
    player: int
    turn: Turn
    data: bytes
    signature: bytes


def game_facts(pairing: Pairing[Table], table: Table, verdict: Verdict) -> dict[str, str]:
    """Everything that follows from the game, under the names of PGN's tags."""
    terms = table.terms
    players = dict(zip(colour_names(table), pairing.meta.participants, strict=True))
    facts = {
        "Event": f"{'Ranked' if terms.ranked else 'Casual'} Broadside game",
        "Site": f"Xaya {pairing.network.name}",
        **{colour: player.name for colour, player in players.items()},
    }
    if isinstance(table.board, GoBoard):
        facts |= {"Result": _go_result(table.board, verdict), "Rules": "Chinese"}
        facts |= {"Size": str(terms.size), "Komi": f"{terms.half_komi / 2:g}"}
        facts |= {"Handicap": str(terms.handicap)}
    else:
        facts |= {"Result": {0: "1-0", 1: "0-1", None: "1/2-1/2"}[verdict.winner], "Round": "-"}
        facts |= {"Termination": _PGN_TERMINATIONS.get(verdict.ending, "normal")}
    if comment := comment_in(pairing.meta):
        facts["Comment"] = comment
    return facts | {
        "Ending": verdict.ending.words,
        "SecondsPerPlayer": str(terms.seconds_per_player),
        "SecondsPerMove": str(terms.seconds_per_move),
        "Channel": pairing.channel_id,
        **{f"{colour}Address": player.address for colour, player in players.items()},
    }


def colour_names(table: Table) -> list[str]:
    return [colour.title() for colour in table.terms.colours]


def _go_result(board: GoBoard, verdict: Verdict) -> str:
    if verdict.winner is None:
        return "0"
    reason = _SGF_REASONS.get(verdict.ending, "F")
    if verdict.ending is Ending.SCORE:
        reason = f"{abs(board.blacks_lead()) / 2:g}"
    return f"{'BW'[verdict.winner]}+{reason}"


def stated_winner(game: str, result: str) -> int | None:
    return {"B+": 0, "W+": 1}.get(result[:2]) if game == GO else {"1-0": 0, "0-1": 1}.get(result)


def sealed_data(derived: Mapping[str, str], facts: Mapping[str, str], table: Table) -> bytes:
    """What the writer signs: the `game_facts`, their own word in `facts`, and every turn."""
    sealed = {**derived, **{name: facts[name] for name in WRITERS_WORD if name in facts}}
    return table.transcript + json.dumps(sealed, sort_keys=True).encode()


def signature_text(signature: bytes) -> str:
    """One spelling for each, though the chain reads only three bits of the first byte."""
    header = _FIRST_HEADER + (signature[0] - _FIRST_HEADER) % 8
    return base64.b64encode(bytes([header]) + signature[1:]).decode()
