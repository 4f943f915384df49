"""How hard, and how soon, the engine fights for its player."""

from typing import NamedTuple


class Policy(NamedTuple):
    autopilot: bool = True
    """Without it the engine makes only the moves that the C++ daemon makes."""
    signs: bool = True
    """False for a tower, which only carries proofs to the chain."""
    silent_blocks: int = 6
    """An opponent who is on turn and silent for this long is disputed."""
    grace_blocks: int = 4
    """How much of a dispute's time our player gets, before a move is picked for them."""
    concede_seconds: float = 2.0
    """How long a loser has to concede, before the winning state goes on chain."""
    resume_seconds: float = 1.0
    """How long a resumed seat listens to the relay, before it takes the opponent for silent."""
    first_resend_seconds: float = 1.0
    last_resend_seconds: float = 30.0
    burial_blocks: int = 12
    """A close this deep is taken as final."""
