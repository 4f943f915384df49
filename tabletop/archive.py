"""Writing a finished game's signed record, and keeping it in its player's archive."""

import datetime
import hashlib
import re
from pathlib import Path

from channel import Host, Pairing
from gsp import Json, SetupError
from tabletop import pgn, sgf
from tabletop.record import (
    SEAL_TOPIC,
    Played,
    colour_names,
    game_facts,
    sealed_data,
    signature_text,
)
from tabletop.table import Phase, Table
from tabletop.terms import CHESS
from tabletop.verdict import ENDINGS, Verdict

_ROSTER = ("Event", "Site", "Date", "Round", "White", "Black", "Result")
"""PGN wants these first, in this order."""


async def signed_record(
    host: Host[Table], pairing: Pairing[Table], me: int, history: list[Played], entry: Json
) -> str:
    """`entry` is the GSP's, whose ruling stands in unless both players signed the end."""
    if [played.number for played in history] != list(range(1, len(history) + 1)):
        raise SetupError(
            "this data directory lacks some of the game's moves. Use the one that played."
        )
    table = Table.decode(history[-1].data) if history else pairing.opening
    colours, is_chess = colour_names(table), table.terms.game == CHESS
    today = datetime.datetime.now(datetime.UTC)
    facts = {"Date": f"{today:%Y.%m.%d}" if is_chess else f"{today:%Y-%m-%d}"}
    if entry is not None:
        facts |= {f"{colours[player]}Elo": str(entry["ratings"][player]) for player in (0, 1)}
    verdict = table.verdict
    if verdict is None or table.phase is not Phase.FINAL:
        verdict = Verdict(ENDINGS[entry["ruling"]["ending"]], entry["ruling"]["winner"])
        facts["RuledInBlock"] = str(entry["ruling"]["height"])
    for played in history[-2:]:
        facts[f"{colours[played.player]}Signature"] = signature_text(played.signature)
    facts["SealedBy"] = colours[me]
    derived = game_facts(pairing, table, verdict)
    text = pairing.text_to_sign(SEAL_TOPIC, sealed_data(derived, facts, table))
    facts["Seal"] = signature_text(await host.sign(pairing.meta.participants[me].address, text))
    turns = [played.turn for played in history]
    if is_chess:
        return pgn.write(dict.fromkeys(_ROSTER, "?") | derived | facts, turns)
    return sgf.write(derived | facts, turns, pairing.opening)


def archive_of(host: Host[Table], name: str) -> Path:
    """The directory of a player's records. An odd name is tamed, and told apart by a hash."""
    tame = re.sub(r"[^a-z0-9_-]", "_", name[:40].lower())
    if tame != name or not name:
        tame += "." + hashlib.sha256(name.encode()).hexdigest()[:12]
    return host.journal.directory / "archive" / tame


def store(host: Host[Table], pairing: Pairing[Table], name: str, text: str) -> Path:
    """A record that says the same already is kept, with the date that it has."""
    suffix = "pgn" if pairing.opening.terms.game == CHESS else "sgf"
    path = archive_of(host, name) / f"{pairing.channel_id}.{suffix}"
    draft = path.with_suffix(".part")
    try:
        if not path.exists() or _undated(path.read_text("utf-8", "replace")) != _undated(text):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(text, "utf-8")
            draft.replace(path)
    except OSError as error:
        raise SetupError(
            f"cannot write {path}: {error.strerror}. Mend that, and reopen the game."
        ) from None
    return path


def _undated(text: str) -> str:
    return re.sub(r"(?m)^(\[Date |DT\[|\[Seal |Seal: ).*", "", text)
