"""Game channels: signatures, proofs, disputes and the off-chain engine. It knows no game."""

from typing import TYPE_CHECKING

from gsp.exports import lazy_exports

if TYPE_CHECKING:
    from channel.chain_game import ChainGame
    from channel.daemon.driver import SeatDriver
    from channel.daemon.host import Host, HostSettings, running_host
    from channel.daemon.lobby import Lobby
    from channel.engine import Policy
    from channel.errors import BadCommand, IllegalMove, InvalidState, PeerFault
    from channel.keys import REGTEST, Network
    from channel.player import Decision, Player, Position
    from channel.rules import BoardRules, Outcome, Pairing
else:
    __getattr__ = lazy_exports(
        __name__, "errors", "keys", "rules", "player", "chain_game", "daemon.host", "daemon.lobby"
    )

__all__ = [
    "REGTEST",
    "BadCommand",
    "BoardRules",
    "ChainGame",
    "Decision",
    "Host",
    "HostSettings",
    "IllegalMove",
    "InvalidState",
    "Lobby",
    "Network",
    "Outcome",
    "Pairing",
    "PeerFault",
    "Player",
    "Policy",
    "Position",
    "SeatDriver",
    "running_host",
]
