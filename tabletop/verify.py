"""Checks game records offline: the moves of any, and the signatures of ours."""

import base64
import codecs
import contextlib
import re
from collections.abc import Iterator
from typing import NamedTuple

from channel import Pairing, Participant, PeerFault, network_named, read_id
from gsp import SetupError
from tabletop import pgn, sgf
from tabletop.record import (
    SEAL_TOPIC,
    colour_names,
    game_facts,
    sealed_data,
    signature_text,
    stated_winner,
)
from tabletop.rules import RULES, seating
from tabletop.sheet import BadRecord, Sheet, is_written, quoted, turn_of
from tabletop.table import Phase, Table
from tabletop.terms import COLOURS, GO, Offer, Terms
from tabletop.verdict import ENDINGS, Ending, Verdict
from tabletop.view import show_verdict

LONGEST_FILE = 1024 * 1024

_SIGNED_FACTS = ("Seal", "SealedBy", "WhiteSignature", "BlackSignature")
_SGF_START = re.compile(r"\(\s*;\s*([A-Za-z]+\s*\[|[;()])")
_PGN_START = re.compile(r'\[\s*\w+\s*"|^[ \t]*1\s*\.', re.MULTILINE)
_CHARSET = re.compile(rb"CA\s*\[([-\w]{1,20})\]")
_PLAIN = re.compile("[ -~]")
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


class Report(NamedTuple):
    """On a sound record. Its text is a stranger's."""

    game: str
    moves: int
    players: tuple[Participant, ...] = ()
    """With the addresses that signed. An unsigned record has none."""
    result: str = ""
    game_id: str = ""
    chain: str = ""
    ruled_in_block: str | None = None
    """Set if the result is the chain's ruling, on the word of the player `sealed_by`."""
    sealed_by: str = ""


def verify_records(data: bytes) -> list[Report]:
    """One for each game in a PGN or SGF file. Raises `BadRecord` at the first fault."""
    if len(data) > LONGEST_FILE:
        raise BadRecord(f"the file is longer than {LONGEST_FILE:,} bytes; split it into its games")
    reports: list[Report] = []
    try:
        for sheet in _sheets(_decode(data)):
            reports.append(_verify(sheet))
    except BadRecord as fault:
        raise BadRecord(f"in game {len(reports) + 1}, {fault}" if reports else fault) from None
    if not reports:
        raise BadRecord("the file holds no game")
    return reports


def _decode(data: bytes) -> str:
    """UTF-8, 16 or 32; else what an SGF file declares; else Windows' Latin, as PGN has it."""
    if data.count(0) > len(data) // 10:
        readings = [data.decode(encoding, "replace") for encoding in _WIDE_ENCODINGS]
        return max(readings, key=lambda reading: len(_PLAIN.findall(reading)))
    declared = [name.decode() for name in _CHARSET.findall(data)[:1]]
    for encoding in ("utf-8", *declared, "cp1252"):
        with contextlib.suppress(ValueError, LookupError):
            return data.removeprefix(codecs.BOM_UTF8).decode(encoding).encode().decode()
    return data.decode("latin-1")


def _sheets(text: str) -> Iterator[Sheet]:
    text = re.sub(r"\r+\n?", "\n", text).strip("\ufeff\x1a\n")
    text = re.sub("(?m)^\ufeff", "", text)  # Where two files were joined.
    as_sgf, as_pgn = _SGF_START.search(text), _PGN_START.search(text)
    if as_sgf and (not as_pgn or as_sgf.start() < as_pgn.start() or as_pgn[0][-1] == "."):
        return sgf.read(text)
    if as_pgn:
        return pgn.read(text)
    raise BadRecord("the file is neither PGN nor SGF" if text.strip() else "the file is empty")


def _verify(sheet: Sheet) -> Report:
    moves = sum(line.move is not None for line in sheet.lines)
    if not any(name in sheet.facts for name in _SIGNED_FACTS):
        return Report(sheet.game, moves)
    pairing = _pairing(sheet)
    table = _replay(sheet, pairing)
    verdict = _verdict(sheet, table)
    derived = game_facts(pairing, table, verdict)
    for name, value in derived.items():
        if _fact(sheet, name) != value:
            raise BadRecord(
                f"its {name} is {quoted(sheet.facts[name])}, not {quoted(value)} as signed"
            )
    colours, sealed_by = colour_names(table), _fact(sheet, "SealedBy")
    signers = pairing.signers(
        SEAL_TOPIC, sealed_data(derived, sheet.facts, table), [_signature(sheet, "Seal")]
    )
    if sealed_by not in [colours[player] for player in signers]:
        raise BadRecord("its Seal is wrong: the seal, or a tag that it covers, has been changed")
    players = pairing.meta.participants
    names = [player.name for player in players]
    return Report(
        *(sheet.game, moves, players, show_verdict(verdict, table, names)["text"]),
        *(pairing.channel_id, pairing.network.name, sheet.facts.get("RuledInBlock")),
        names[colours.index(sealed_by)],
    )


def _fact(sheet: Sheet, name: str) -> str:
    if name not in sheet.facts:
        raise BadRecord(f"it is signed, but lacks its {name}")
    return sheet.facts[name]


def _signature(sheet: Sheet, name: str) -> bytes:
    text = _fact(sheet, name)
    with contextlib.suppress(ValueError):
        if (signature := base64.b64decode(text)) and signature_text(signature) == text:
            return signature
    raise BadRecord(f"its {name} is damaged")


def _pairing(sheet: Sheet) -> Pairing[Table]:
    colours = [colour.title() for colour in COLOURS[sheet.game]]
    players = tuple(Participant(_fact(sheet, c), _fact(sheet, f"{c}Address")) for c in colours)
    addresses = {player.address for player in players} - {"invalid"}
    if len(addresses) != 2:
        raise BadRecord("its players need an address each")
    try:
        network = network_named(_fact(sheet, "Site").removeprefix("Xaya "))
    except SetupError:
        raise BadRecord(f"its Site {quoted(sheet.facts['Site'])} is no Xaya chain") from None
    try:
        meta = seating(players, _terms(sheet), sheet.facts.get("Comment", ""))
        return Pairing(RULES, network, read_id(_fact(sheet, "Channel")), meta)
    except PeerFault as fault:
        raise BadRecord(f"its terms are none of a game on chain: {fault}") from None


def _terms(sheet: Sheet) -> Terms:
    def number(name: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", _fact(sheet, name)):
            raise BadRecord(f"its {name} is no number")
        return int(sheet.facts[name])

    is_go = sheet.game == GO
    if is_go and not re.fullmatch(r"-?[0-9]{1,3}(\.[0-9]{1,3})?", _fact(sheet, "Komi")):
        raise BadRecord("its Komi is no number")
    offer = Offer(
        game=sheet.game,
        ranked=_fact(sheet, "Event").startswith("Ranked"),
        seconds_per_player=number("SecondsPerPlayer"),
        seconds_per_move=number("SecondsPerMove"),
        size=number("Size") if is_go else None,
        komi=float(sheet.facts["Komi"]) if is_go else None,
        handicap=number("Handicap") if is_go else None,
    )
    return offer.settle(0, 0)[1]


def _replay(sheet: Sheet, pairing: Pairing[Table]) -> Table:
    """The last state. Each player's last signature covers all that came before it."""
    tables = [pairing.opening]
    if sheet.setup != sgf.handicap_setup(tables[0]):
        raise BadRecord("it sets up a position other than the one that its terms begin with")
    for line in sheet.lines:
        if line.player not in (None, tables[-1].next_player):
            raise BadRecord(f"{line.label} is by the wrong player")
        turn = turn_of(line)
        try:
            tables.append(RULES.apply(tables[-1], turn.encode(), pairing))
        except PeerFault as fault:
            raise BadRecord(f"{line.label} is illegal: {fault}") from None
        if (line.move is not None) != is_written(turn):
            raise BadRecord(f"{line.label} does not show the move that its note has")
    for table in tables[1:][-2:]:
        player = 1 - table.next_player
        name = f"{colour_names(table)[player]}Signature"
        if player not in pairing.signers("state", table.encode(), [_signature(sheet, name)]):
            raise BadRecord(
                f"its {name} is wrong: the signature, a move, a time, a name or the terms have "
                "been changed, or the record is cut short"
            )
    return tables[-1]


def _verdict(sheet: Sheet, table: Table) -> Verdict:
    if table.phase is Phase.FINAL and table.verdict and "RuledInBlock" not in sheet.facts:
        return table.verdict
    if not re.fullmatch("[0-9]{1,10}", sheet.facts.get("RuledInBlock", "")):
        raise BadRecord("it has neither both players' signatures on its end, nor a ruling")
    ending = ENDINGS.get(_fact(sheet, "Ending"))
    if ending in (Ending.DESERTION, Ending.RESIGNATION) and table.phase is not Phase.FINAL:
        return Verdict(ending, stated_winner(sheet.game, _fact(sheet, "Result")))
    if table.verdict is None:
        raise BadRecord("its Ending is none that the chain could rule on an unfinished game")
    return table.verdict
