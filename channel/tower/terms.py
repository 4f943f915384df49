"""Whom a tower serves, and how much it does for them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Terms:
    """The limits hold for callers. Channels that the operator names are outside them."""

    name: str
    """The tower's own, from which it sends transactions."""
    players: frozenset[str] = frozenset()
    """If there are any, it guards nobody else for a caller."""
    channels: int = 1000
    channel_transactions: int = 150
    """More than the turns that a player has in a game of Xayaships."""
    daily_transactions: int = 1000

    def serves(self, player: str) -> bool:
        return not self.players or player in self.players
