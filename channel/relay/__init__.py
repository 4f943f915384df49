"""Carries off-chain messages between players: the built-in relay, and the ways to reach one."""

from channel.relay.limits import Limits
from channel.relay.opening import open_transport
from channel.relay.server import Relay, running_relay
from channel.relay.transport import Connected, RelayUnavailable, Transport

__all__ = [
    "Connected",
    "Limits",
    "Relay",
    "RelayUnavailable",
    "Transport",
    "open_transport",
    "running_relay",
]
