"""What a challenger offers, and the terms that a game is then played under."""

import re
import struct
from dataclasses import asdict, dataclass, fields
from typing import NamedTuple, Self

from channel import IllegalMove, InvalidState
from gsp import Json

CHESS, GO = "chess", "go"
COLOURS = {CHESS: ("white", "black"), GO: ("black", "white")}
"""Of players 0 and 1."""
GAMES = tuple(COLOURS)

LONGEST_SECONDS = 30 * 24 * 3600
LONGEST_OFFER_BLOCKS = 100_000
LONGEST_COMMENT = 100
LONGEST_NAME = 256
GO_SIZES = range(5, 20)
MOST_KOMI = 100
MOST_RATING = 5000

# Spelled out, because what `str.isprintable` allows changes with Python's version.
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_LAYOUT = struct.Struct(">BBIIBhB")
TERMS_BYTES = _LAYOUT.size


class Terms(NamedTuple):
    game: str
    ranked: bool
    seconds_per_player: int
    """For the whole game. 0 is no limit."""
    seconds_per_move: int
    size: int = 0
    half_komi: int = 0
    handicap: int = 0

    @property
    def first_player(self) -> int:
        """Handicap stones stand for Black's first move."""
        return int(self.handicap >= 2)

    @property
    def colours(self) -> tuple[str, str]:
        return COLOURS[self.game]

    def encode(self) -> bytes:
        return _LAYOUT.pack(GAMES.index(self.game), *self[1:])

    @classmethod
    def decode(cls, data: bytes) -> "Terms":
        """Reads the start of `data`."""
        if len(data) < TERMS_BYTES or data[0] >= len(GAMES):
            raise InvalidState("it names no game")
        game, ranked, *numbers = _LAYOUT.unpack_from(data)
        terms = cls(GAMES[game], bool(ranked), *numbers)
        if fault := terms.fault():
            raise InvalidState(fault)
        return terms

    def fault(self) -> str | None:
        limits = (self.seconds_per_player, self.seconds_per_move)
        if not any(limits) or not all(0 <= each <= LONGEST_SECONDS for each in limits):
            return "give a time per player, a time per move or both, each of at most 30 days"
        if self.game == CHESS:
            is_go = self.size or self.half_komi or self.handicap
            return "size, komi and handicap are for Go only" if is_go else None
        if self.size not in GO_SIZES:
            return f"the size must be from {GO_SIZES[0]} to {GO_SIZES[-1]}"
        if abs(self.half_komi) > 2 * MOST_KOMI:
            return f"the komi must be from -{MOST_KOMI} to {MOST_KOMI}"
        if not 0 <= self.handicap <= most_handicap(self.size):
            return f"the handicap on this board must be from 0 to {most_handicap(self.size)}"
        return None

    def show(self) -> dict[str, Json]:
        shown = {name: getattr(self, name) for name in self._fields[:4]}
        if self.game == GO:
            shown |= {"size": self.size, "komi": self.half_komi / 2, "handicap": self.handicap}
        return shown


def most_handicap(size: int) -> int:
    """As many stones as the board has star points."""
    if size < 7:
        return 1
    return 9 if size % 2 and size > 7 else 4


def stone_rating(size: int) -> int:
    """The rating points that one handicap stone makes up for: 100 on the full board."""
    return 100 * 19 * 19 // (size * size)


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A challenge. Making one with a bad field raises `IllegalMove`, which says what is wrong."""

    game: str
    """`chess` or `go`."""
    to: str | None = None
    """The one name that may accept. None is anyone."""
    colour: str = "auto"
    """The challenger's: `white`, `black`, `first`, `second`, or `auto`: the lower rated begins."""
    ranked: bool = True
    seconds_per_player: int = 3600
    seconds_per_move: int = 600
    """0 is no limit, for one of these two."""
    blocks: int = 120
    """How long the offer stands."""
    target_rating: int | None = None
    """Whom the challenger hopes for. Others may accept too."""
    comment: str = ""
    size: int | None = None
    """Go only, like the next two. None is 19."""
    komi: float | None = None
    """None is 7.5, or 0.5 with a handicap."""
    handicap: int | str | None = None
    """Stones, or `auto` for as many as the ratings call for."""
    rematch_of: str | None = None

    def __post_init__(self) -> None:
        _choose("game", self.game, GAMES)
        _choose("colour", self.colour, ("auto", "white", "black", "first", "second"))
        if type(self.ranked) is not bool:
            raise IllegalMove("ranked must be true or false")
        check_number("blocks", self.blocks, 1, LONGEST_OFFER_BLOCKS)
        check_number("seconds_per_player", self.seconds_per_player, 0, LONGEST_SECONDS)
        check_number("seconds_per_move", self.seconds_per_move, 0, LONGEST_SECONDS)
        check_text("comment", self.comment)
        self._check_optional_fields()
        if fault := self._terms(self._fixed_handicap).fault():
            raise IllegalMove(fault)

    def _check_optional_fields(self) -> None:
        if self.game == CHESS and (self.size, self.komi, self.handicap) != (None, None, None):
            raise IllegalMove("size, komi and handicap are for Go only")
        for name, longest in (("to", LONGEST_NAME), ("rematch_of", 64)):
            if getattr(self, name) is not None:
                check_text(name, getattr(self, name), longest)
        if self.target_rating is not None:
            check_number("target_rating", self.target_rating, 0, MOST_RATING)
        if self.size is not None:
            check_number("size", self.size, GO_SIZES[0], GO_SIZES[-1])
        if self.handicap not in (None, "auto"):
            check_number("handicap, unless it is auto,", self.handicap, 0, 9)
        komi = 0 if self.komi is None else self.komi
        if type(komi) not in (int, float) or not abs(komi) <= MOST_KOMI or komi * 2 % 1:
            raise IllegalMove(f"komi must be in half points, from -{MOST_KOMI} to {MOST_KOMI}")

    @classmethod
    def from_json(cls, data: Json) -> Self:
        known = [field.name for field in fields(cls)]
        if not isinstance(data, dict) or "game" not in data or data.keys() - known:
            raise IllegalMove(f"an offer has a game, and may have: {', '.join(known[1:])}")
        return cls(**data)

    def show(self) -> dict[str, Json]:
        return asdict(self)

    def settle(self, own_rating: int, other_rating: int) -> tuple[int, Terms]:
        """Which player the challenger is, and the terms, against an opponent of that rating."""
        player = self._player(own_rating < other_rating)
        handicap = self._fixed_handicap
        if self.handicap == "auto":
            size = self.size or 19
            whites_lead = (own_rating - other_rating) * (1 if player else -1)
            handicap = min(max(0, whites_lead) // stone_rating(size), most_handicap(size))
        return player, self._terms(handicap)

    def _player(self, weaker: bool) -> int:
        if self.colour == "auto":
            return int(not weaker)
        if self.colour in COLOURS[self.game]:
            return COLOURS[self.game].index(self.colour)
        first = self._terms(self._fixed_handicap).first_player
        return first if self.colour == "first" else 1 - first

    @property
    def _fixed_handicap(self) -> int:
        return self.handicap if isinstance(self.handicap, int) else 0

    def _terms(self, handicap: int) -> Terms:
        terms = Terms(self.game, self.ranked, self.seconds_per_player, self.seconds_per_move)
        if self.game == CHESS:
            return terms
        komi = (0.5 if handicap else 7.5) if self.komi is None else self.komi
        return terms._replace(size=self.size or 19, half_komi=int(komi * 2), handicap=handicap)


def check_number(name: str, value: object, least: int, most: int) -> None:
    if type(value) is not int or not least <= value <= most:
        raise IllegalMove(f"{name} must be a whole number from {least} to {most}")


def check_text(name: str, value: object, longest: int = LONGEST_COMMENT) -> None:
    if not isinstance(value, str) or len(value) > longest or _NOT_TEXT.search(value):
        raise IllegalMove(f"{name} must be one line of text, of at most {longest} characters")


def _choose(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise IllegalMove(f"{name} must be one of: {', '.join(choices)}")
