"""Challenges for the commands: offer, accept, confirm."""

import argparse
from collections.abc import AsyncIterator

from broadside.console import flags
from broadside.console.kit import Market, Opening, Picker
from channel import Host, PeerFault
from channel.paging import LONGEST_PAGE
from gsp import Json, SetupError
from gsp.process import first_of
from tabletop import Challenges, Offer, Table

_DAY = 24 * 3600
_SMALL_BOARD = 9


def offer_from(args: argparse.Namespace, computer: str | None = None) -> Offer:
    terms = {name: value for name in flags.TERMS if (value := getattr(args, name)) is not None}
    if computer is not None:
        # Against the computer a person begins, is in no hurry, and may leave for a while.
        casual: dict[str, Json] = {"to": computer, "colour": "first"}
        if not {"seconds_per_player", "seconds_per_move"} & terms.keys():
            casual |= {"seconds_per_player": 0, "seconds_per_move": _DAY}
        terms = casual | ({"size": _SMALL_BOARD} if args.game == "go" else {}) | terms
    try:
        return Offer(game=args.game, **terms)
    except PeerFault as fault:
        raise SetupError(f"{fault}.") from None


class TabletopMarket(Market[Table]):
    noun = "challenge"

    def __init__(self, host: Host[Table], name: str, args: argparse.Namespace) -> None:
        super().__init__(host, name, args)
        self.desk = Challenges(host)

    async def _challenges(self) -> AsyncIterator[Json]:
        """Those of our game that this name has made, or could accept."""
        after = None
        while True:
            page = await self.desk.open_challenges(LONGEST_PAGE, after)
            for each in page["challenges"]:
                ours = each["name"] == self.name or each["offer"]["to"] in (None, self.name)
                if ours and each["offer"]["game"] == self.args.game:
                    yield each
            if (after := page["next"]) is None:
                return

    async def openings(self) -> list[Opening]:
        return [
            Opening(each["height"], each["id"], each["name"]) async for each in self._challenges()
        ]

    async def concerns(self, channel_id: str) -> bool:
        return await self._game_of(channel_id) in (None, self.args.game)

    async def _game_of(self, channel_id: str) -> str | None:
        if challenge := await self.desk.challenge(channel_id):
            return str(challenge["offer"]["game"])
        game = await self.desk.game(channel_id)
        return None if game is None else str(game["terms"]["game"])

    async def open(self, computer: str | None = None) -> str:
        offer = offer_from(self.args, computer)
        return await self.desk.offer(self.name, offer, wallet_key=self.args.wallet_key)

    async def check_open(self, channel_id: str) -> None:
        challenge = await self.desk.challenge(channel_id)
        if challenge is None:
            raise SetupError(
                f"the challenge {channel_id} is not open. Find one with broadside lobby "
                f"{self.args.game}."
            )
        game, invited = challenge["offer"]["game"], challenge["offer"]["to"]
        if game != self.args.game:
            raise SetupError(f"this is a challenge to {game}. Name that game in the command.")
        if invited not in (None, self.name):
            raise SetupError(f"this challenge is to {invited!r} alone. Accept it with that --name.")

    async def join(self, channel_id: str) -> str:
        given = {name: getattr(self.args, name) for name in ("comment", "blocks")}
        terms = {name: value for name, value in given.items() if value is not None}
        return await self.desk.accept(
            self.name, channel_id, wallet_key=self.args.wallet_key, **terms
        )

    async def abort(self, channel_id: str) -> str:
        return await self.desk.withdraw(self.name, channel_id)

    async def is_waiting(self, channel_id: str) -> bool:
        return self._waits_in(await self.desk.challenge(channel_id))

    def _waits_in(self, challenge: Json) -> bool:
        entrants = [challenge, *challenge["acceptances"]] if challenge else []
        return any(each["name"] == self.name for each in entrants)

    async def until_decided(self, channel_id: str, pick: Picker) -> None:
        while self._waits_in(challenge := await self.desk.challenge(channel_id)):
            picked: list[str] = []
            choosing = challenge["name"] == self.name and challenge["acceptances"]
            choice = [_choose(challenge, pick, picked)] if choosing else []
            await first_of(self._until_changed(challenge), *choice)
            if picked and await self.desk.challenge(channel_id) == challenge:
                await self.lobby.mined(await self.desk.confirm(self.name, channel_id, picked[0]))

    async def _until_changed(self, challenge: Json) -> None:
        await self.lobby.until(
            lambda reply: reply["challenge"] != challenge, "getchallenge", challenge["id"]
        )

    async def offered_rematch(self, game_id: str) -> Json:
        """The opponent's challenge, if there is one."""
        players = (await self.desk.game(game_id))["players"]
        async for each in self._challenges():
            by_opponent = each["name"] != self.name and each["name"] in players
            if by_opponent and each["offer"]["rematch_of"] == game_id:
                return each
        return None

    async def rematch(self, game_id: str) -> str:
        """Accept the opponent's offer of one, or else make it. Gives the new id."""
        for name in (await self.desk.game(game_id))["players"]:
            await self.lobby.mined(*await self.lobby.pending(name))
        if offered := await self.offered_rematch(game_id):
            await self.join(offered["id"])
            return str(offered["id"])
        return await self.desk.rematch(self.name, game_id, wallet_key=self.args.wallet_key)


async def _choose(challenge: Json, pick: Picker, picked: list[str]) -> None:
    picked.append(challenge["offer"]["to"] or await pick(challenge["acceptances"]))
