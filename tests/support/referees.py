"""Servers with referees in this process, and Xayaships players who use the Game API."""

import asyncio
import contextlib

from broadside.api import Games, Site, build_app, open_games_store
from broadside.referees import ChainSettings, lobby_routes, running_referees
from gsp.listening import listen
from ships.fleet import cell_name, read_board
from ships.fleet.bitboard import cells_of
from tests.support.api import client_of
from tests.support.waiting import until

FLEET = "xxxx....\n........\nxxx.xxx.\n........\nxx.xx.xx\n........\nxx......\n........\n"
SHIP_CELLS = [cell_name(cell) for cell in cells_of(read_board(FLEET))]


@contextlib.asynccontextmanager
async def refereeing(datadir, **settings):
    async with contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        games = Games(stack.enter_context(contextlib.closing(open_games_store(datadir))))
        chain = ChainSettings(datadir, bot_seconds=0, **settings)
        referees = await enter(running_referees(games, chain))
        for duty in referees.duties:
            stack.callback(asyncio.create_task(duty()).cancel)
        app = build_app(games, Site(), more_routes=lobby_routes(referees.by_kind))
        listener = await enter(listen(app, "127.0.0.1", 0, guard=False))
        client = await enter(client_of(f"http://127.0.0.1:{listener.port}"))
        client.venue = referees.by_kind["xayaships"].venue
        yield client


class Seat:
    def __init__(self, client, game_id, player):
        self.client, self.root, self.id = client, f"/games/{game_id}", player["id"]
        self.path = player["urls"]["actions"].removeprefix(client.url)

    @classmethod
    async def create(cls, client, name="Ada", token=None, **game):
        request = {"game": {"referee": "xayaships", **game}}
        table = await client.create(request | {"players": [{"name": name, "token": token}]})
        seat = cls(client, table.game["id"], table.players[0])
        seat.table = table
        return seat

    async def friend(self, **claim):
        invited = Seat(self.client, self.table.game["id"], self.table.players[1])
        claimed = await invited.send({"type": "claim", **claim})
        return Seat(self.client, self.table.game["id"], claimed["players"][1])

    async def send(self, message, status=200):
        return await self.client.post(self.path, message, status)

    async def view(self):
        return await self.client.get(self.path)

    async def place(self):
        await self.send({"type": "fleet", "fleet": FLEET})

    async def shoot(self, cell, status=200):
        return await self.send({"type": "action", "action": {"type": "shot", "cell": cell}}, status)

    async def reaches(self, phase):
        async def look():
            view = await self.view()
            return view["game"]["chain"]["phase"] == phase and view

        return await until(look)

    async def shooter(self):
        """The id of the player who has to shoot, once one has. None once the game is finished."""

        async def look():
            game = (await self.view())["game"]
            if game["state"] != "active":
                return game["state"] == "finished" and [None]
            state = (await self.client.get(f"{self.root}/states"))["state"]
            return state["phase"] == "shoot" and [game["sides"][state["turn"]]]

        return (await until(look))[0]

    async def sees_action(self, order):
        async def look():
            return (await self.view())["game"]["actions"] >= order

        await until(look)

    async def actions(self):
        return (await self.client.get(f"{self.root}/actions?sort=oldest&limit=500"))["actions"]
