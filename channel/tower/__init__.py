"""A watchtower: it defends players who are offline, with proofs and without their keys."""

from channel.tower.guarding import Tower, running_tower
from channel.tower.rpc import serve_tower
from channel.tower.terms import Terms

__all__ = ["Terms", "Tower", "running_tower", "serve_tower"]
