"""The Game API: REST, SSE and WebSocket for any turn-based game. See docs/game-api.md."""

from broadside.api.app import build_app
from broadside.api.context import Route
from broadside.api.game import Game, Player
from broadside.api.games import Games
from broadside.api.messages import Draft, Entrant, GameChange, Step
from broadside.api.openapi import operation
from broadside.api.referee import Referee
from broadside.api.site import Site
from broadside.api.store import open_games_store
from broadside.api.wire import Conflict, Refusal

__all__ = [
    "Conflict",
    "Draft",
    "Entrant",
    "Game",
    "GameChange",
    "Games",
    "Player",
    "Referee",
    "Refusal",
    "Route",
    "Site",
    "Step",
    "build_app",
    "open_games_store",
    "operation",
]
