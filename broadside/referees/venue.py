"""What all the channel games of one server share."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from broadside.api import Games
from broadside.referees.names import Registrar
from broadside.referees.pace import Pace

if TYPE_CHECKING:
    from broadside.referees.live import LiveGame


@dataclass(frozen=True)
class Venue:
    games: Games
    registrar: Registrar
    pace: Pace
    chain: str
    """`embedded`, or the real chain's name."""
    patience: float | None
    """The seconds of silence before a dispute. None leaves it to the engine to count blocks."""
    bot_seconds: float
    """The least that a bot takes over a move, so that a person can follow."""
    most_games: int
    sponsored_games: int | None
    """How many games a day the wallet pays for. None is any number."""
    live: dict[str, "LiveGame[Any]"] = field(default_factory=dict)
    """By game id, until the close is buried."""

    def why_closed(self) -> str | None:
        """Why the wallet pays for no new game, if it does not."""
        if self.sponsored_games is None or self.registrar.sponsored_today() < self.sponsored_games:
            return None
        if self.sponsored_games:
            return "this server has paid for all of today's games. Come back tomorrow."
        return (
            "games on this chain cost coins, and this server pays for no visitors. "
            "Whoever runs it can allow some with --sponsor."
        )
