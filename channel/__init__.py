"""Game channels: signatures, proofs, disputes and the off-chain engine. It knows no game."""

from typing import TYPE_CHECKING

from gsp.exports import lazy_exports

if TYPE_CHECKING:
    from channel.chain_game import Action, Call, ChainGame
    from channel.daemon.driver import SeatDriver
    from channel.daemon.host import Host, HostSettings, running_host
    from channel.daemon.lobby import Lobby
    from channel.encoding import read_id
    from channel.engine import Policy
    from channel.errors import BadCommand, IllegalMove, InvalidState, PeerFault
    from channel.keys import REGTEST, Network, network_named
    from channel.ledger import Channel, Result
    from channel.paging import paged
    from channel.player import Decision, Player, Position
    from channel.relay import RelayUnavailable
    from channel.rules import BoardRules, Metadata, Outcome, Pairing, Participant
else:
    __getattr__ = lazy_exports(
        __name__,
        *("errors", "keys", "rules", "player", "paging", "chain_game"),
        *("relay", "daemon.host", "daemon.lobby"),
    )

__all__ = [
    "REGTEST",
    "Action",
    "BadCommand",
    "BoardRules",
    "Call",
    "ChainGame",
    "Channel",
    "Decision",
    "Host",
    "HostSettings",
    "IllegalMove",
    "InvalidState",
    "Lobby",
    "Metadata",
    "Network",
    "Outcome",
    "Pairing",
    "Participant",
    "PeerFault",
    "Player",
    "Policy",
    "Position",
    "RelayUnavailable",
    "Result",
    "SeatDriver",
    "network_named",
    "paged",
    "read_id",
    "running_host",
]
