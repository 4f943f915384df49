"""PGN. It is read here, because python-chess's reader passes over what it does not understand."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

import chess

from tabletop.sheet import BadRecord, Line, Sheet, add_notes, note_of, quoted
from tabletop.table import Turn
from tabletop.terms import CHESS

_TOKEN = re.compile(
    r"""
    \[\s*(?P<tag>\w+)\s*"(?P<value>(?:[^\\\n]|\\.)*?)"\s*\](?=\s*(?:$|\[\s*\w+\s*"|[\w*{;]))
    | \{(?P<comment>[^}]*)\}
    | ;.* | ^%.* | \$\d+ | e\.p\. | [!?.…]+
    | (?P<result>1-0|0-1|1/2-1/2|½-½|\*)
    | \d+(?![-\d])
    | (?P<bracket>[()])
    | (?P<word>[^\s{}()\[\];!?$.…]+|\S)
    """,
    re.VERBOSE | re.MULTILINE,
)
_TAG_LINE = re.compile(r'^[ \t]*\[\s*\w+\s*"', re.MULTILINE)
_FIRST_MOVE = re.compile(r"\s*(1\s*\.|[{;%])")
_JUDGEMENT = re.compile(r"(?!--$)[-+=/±∓∞]+")
_STANDARD = ("standard", "chess", "normal", "from position")
_SHUFFLED = ("chess960", "chess 960", "fischerandom", "fischer random")


def write(facts: Mapping[str, str], turns: Sequence[Turn]) -> str:
    position, words = chess.Board(), []
    for turn in turns:
        if turn.board_move:
            number = f"{position.fullmove_number}{'.' if position.turn else '...'}"
            words += [number, position.san_and_push(chess.Move.from_uci(turn.board_move))]
        words.append(f"{{[{note_of(turn)}]}}")
    escaped = {name: re.sub(r'(["\\])', r"\\\1", value) for name, value in facts.items()}
    tags = "".join(f'[{name} "{value}"]\n' for name, value in escaped.items())
    moves = textwrap.fill(" ".join([*words, facts["Result"]]), 79, break_on_hyphens=False)
    return f"{tags}\n{moves}\n\n"


def read(text: str) -> Iterator[Sheet]:
    """Each game's main line."""
    game = _Game()
    for token in _TOKEN.finditer(text, _after_title(text)):
        if token["tag"] and game.has_moves:
            yield game.finish(None)
            game = _Game()
        if token["result"] and not game.depth:
            yield game.finish(token["result"].replace("½", "1/2"))
            game = _Game()
        else:
            game.take(token)
    if game.facts or game.has_moves:
        yield game.finish(None)


def _after_title(text: str) -> int:
    first_tag = _TAG_LINE.search(text)
    return first_tag.start() if first_tag and not _FIRST_MOVE.match(text) else 0


class _Game:
    def __init__(self) -> None:
        self.facts: dict[str, str] = {}
        self.depth = 0
        self._lines: list[Line] = []
        self._position: chess.Board | None = None
        self._place = "the tags"

    @property
    def has_moves(self) -> bool:
        return self._position is not None

    def take(self, token: re.Match[str]) -> None:
        if token["tag"]:
            if token["tag"] in self.facts:
                raise BadRecord(f"the tag {quoted(token['tag'])} is there twice")
            self.facts[token["tag"]] = re.sub(r'\\(["\\])', r"\1", token["value"])
        elif token["bracket"]:
            self.depth += 1 if token["bracket"] == "(" else -1
            if self.depth < 0:
                raise BadRecord(f"a ) after {self._place} closes no variation")
        elif token["word"] in ("[", "]", "{", "}"):
            raise BadRecord(f"a tag or a comment after {self._place} is damaged or not closed")
        elif token["comment"] and not self.depth:
            add_notes(self._lines, token["comment"], self._place)
        elif token["word"] and not self.depth and not _JUDGEMENT.fullmatch(token["word"]):
            self._move(token["word"])

    def _move(self, word: str) -> None:
        position = self._position = self._position or self._start()
        label = f"move {position.fullmove_number}{'.' if position.turn else '...'} {quoted(word)}"
        try:
            move = position.parse_san(word)
        except chess.AmbiguousMoveError:
            raise BadRecord(f"{label} is ambiguous") from None
        except chess.IllegalMoveError:
            raise BadRecord(f"{label} is illegal") from None
        except ValueError:
            raise BadRecord(f"{label} is no move in standard algebraic notation") from None
        if not move:
            raise BadRecord(f"{label} is illegal: a player cannot pass")
        self._lines.append(Line(label, move.uci()))
        self._place = label
        position.push(move)

    def _start(self) -> chess.Board:
        variant = self.facts.get("Variant", "standard").lower()
        if variant not in _STANDARD + _SHUFFLED:
            raise BadRecord(f"the variant {quoted(variant)} has other rules than chess")
        fen = self.facts.get("FEN", chess.STARTING_FEN)
        try:
            position = chess.Board(fen, chess960=variant in _SHUFFLED)
        except ValueError:
            raise BadRecord(f"the FEN tag {quoted(fen)} is no position") from None
        if position.status() & ~(chess.STATUS_INVALID_CASTLING_RIGHTS):
            raise BadRecord(f"the FEN tag {quoted(fen)} is no legal position")
        return position

    def finish(self, result: str | None) -> Sheet:
        if self.depth:
            raise BadRecord(f"a variation after {self._place} is not closed")
        if not self.facts and not self.has_moves:
            raise BadRecord("it has a result, but neither tags nor moves")
        if result is None and not self.has_moves:
            raise BadRecord("it is cut short: it has tags, but neither moves nor a result")
        position = self._position or self._start()
        stated = self.facts.get("Result", "").strip("? ").replace("½", "1/2") or result or "*"
        if result not in (None, stated):
            raise BadRecord(f"the moves end in {result}, but the Result tag is {quoted(stated)}")
        if not any(position.legal_moves) and stated not in ("*", position.result()):
            raise BadRecord(
                f"the result is {quoted(stated)}, but the board says {position.result()}"
            )
        return Sheet(
            CHESS, self.facts, self._lines, self.facts.get("FEN", self.facts.get("Variant"))
        )
