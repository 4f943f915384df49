"""Chess and Go as channel games, built on the public names of `gsp` and `channel` alone.

A GSP runs `tabletop_game`. A player runs a `channel.Host` with a `TabletopPlayer`, finds an
opponent through `Challenges`, and plays or watches in a `Session`.
"""

import tabletop.extra  # noqa: F401  First, before anything needs a library.
from tabletop.autoplay import play_seat
from tabletop.chain import tabletop_game
from tabletop.challenges import Challenges
from tabletop.engines import open_engine
from tabletop.player import TabletopPlayer
from tabletop.rules import RULES
from tabletop.session import Session, open_session
from tabletop.sheet import BadRecord
from tabletop.table import Table
from tabletop.terms import GAMES, Offer
from tabletop.verify import verify_records

__all__ = [
    "GAMES",
    "RULES",
    "BadRecord",
    "Challenges",
    "Offer",
    "Session",
    "Table",
    "TabletopPlayer",
    "open_engine",
    "open_session",
    "play_seat",
    "tabletop_game",
    "verify_records",
]
