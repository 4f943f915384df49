"""The off-chain engine. It does no I/O: an event goes in, a new seat and effects come out."""

from channel.engine.core import Engine
from channel.engine.policy import Policy

__all__ = ["Engine", "Policy"]
