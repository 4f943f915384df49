"""Channel games behind the Game API. The server holds the seats; a game is a `Plugin`."""

from broadside.referees.opening import ChainSettings, RealChain, running_referees
from broadside.referees.routes import lobby_routes

__all__ = ["ChainSettings", "RealChain", "lobby_routes", "running_referees"]
