"""What a player does on chain before and after a game: challenges, profiles and past games."""

import dataclasses

from channel import Host, Lobby, PeerFault, read_id
from gsp import Json, SetupError
from tabletop.table import Table
from tabletop.terms import COLOURS, LONGEST_OFFER_BLOCKS, Offer, check_number, check_text


class Challenges:
    """Offer, accept, confirm. A challenge's id is also that of the game that it becomes.

    A method that sends a move returns once the node has it, not once it is mined. Each raises
    SetupError, with the cause and the cure, when it cannot be done. `lobby` registers names.
    """

    def __init__(self, host: Host[Table]) -> None:
        self.lobby = Lobby(host)

    async def offer(self, name: str, offer: Offer, *, wallet_key: bool = False) -> str:
        """The id that the challenge will have."""
        if offer.to == name:
            raise SetupError("you cannot challenge yourself. Name another player, or nobody.")
        address = await self.lobby.signing_address(name, wallet_key=wallet_key)
        return await self.lobby.send(name, {"offer": {"addr": address, "offer": offer.show()}})

    async def accept(
        self,
        name: str,
        challenge_id: str,
        *,
        comment: str = "",
        blocks: int = 20,
        wallet_key: bool = False,
    ) -> str:
        """For `blocks` blocks the challenger may start the game, so be there for that long."""
        try:
            check_text("the comment", comment)
            check_number("blocks", blocks, 1, LONGEST_OFFER_BLOCKS)
        except PeerFault as fault:
            raise SetupError(f"{fault}.") from None
        challenge = await self._open(challenge_id)
        if challenge["name"] == name:
            raise SetupError(f"{name!r} made this challenge. Accept it under another name.")
        if challenge["offer"]["to"] not in (None, name):
            raise SetupError(f"this challenge is to {challenge['offer']['to']!r} alone.")
        address = await self.lobby.signing_address(name, wallet_key=wallet_key)
        fields = {"id": challenge["id"], "addr": address, "comment": comment, "blocks": blocks}
        return await self.lobby.send(name, {"accept": fields})

    async def confirm(self, name: str, challenge_id: str, contender: str) -> str:
        """Start the game against one of those who have accepted."""
        challenge = await self._open(challenge_id)
        if challenge["name"] != name:
            raise SetupError(f"only the challenger, {challenge['name']!r}, can confirm it.")
        if contender not in _contenders(challenge):
            raise SetupError(f"{contender!r} has not accepted this challenge, or that has expired.")
        return await self.lobby.send(name, {"confirm": {"id": challenge["id"], "name": contender}})

    async def withdraw(self, name: str, challenge_id: str) -> str:
        """One's own challenge, or one's acceptance of another's."""
        challenge = await self._open(challenge_id)
        if name not in (challenge["name"], *_contenders(challenge)):
            raise SetupError(f"{name!r} has neither made nor accepted this challenge.")
        return await self.lobby.send(name, {"withdraw": {"id": challenge["id"]}})

    async def rematch(self, name: str, game_id: str, *, wallet_key: bool = False) -> str:
        """Challenge the same opponent on the same terms. Colours change, but for a handicap."""
        game = await self.game(game_id)
        if game is None or name not in game["players"]:
            raise SetupError(f"{name!r} has played no game {game_id}.")
        me, offer = game["players"].index(name), Offer(**game["terms"])
        colour = COLOURS[offer.game][me if offer.handicap else 1 - me]
        again = dataclasses.replace(
            offer, to=game["players"][1 - me], colour=colour, rematch_of=game["id"]
        )
        return await self.offer(name, again, wallet_key=wallet_key)

    async def challenge(self, challenge_id: str) -> Json:
        """`{id, name, rating, offer, height, expires, acceptances}`, or None if it is not open.

        `offer` has the fields of `Offer`. An acceptance is `{name, rating, comment, expires}`.
        """
        return (await self.lobby.ask("getchallenge", checked_id(challenge_id)))["challenge"]

    async def open_challenges(self, limit: int | None = None, after: str | None = None) -> Json:
        """`{challenges, next}`, the oldest first. `next` is the `after` of the next page."""
        return (await self.lobby.ask("getchallenges", limit, after))["lobby"]

    async def game(self, game_id: str) -> Json:
        """`{id, players, addresses, ratings, terms, height, ruling}`, or None if there is none.

        `ruling` is None while it runs, and then `{ending, winner, height}`.
        """
        return (await self.lobby.ask("getgame", checked_id(game_id)))["game"]

    async def games(self, name: str, limit: int | None = None, after: str | None = None) -> Json:
        """`{games, next}`: a player's games, the newest first."""
        return (await self.lobby.ask("getgames", name, limit, after))["archive"]

    async def profile(self, name: str) -> Json:
        """`{name, chess, go}`, and for each game `{rating, deviation, volatility, games, won,
        drawn, lost, ranked, desertions}`.
        """
        return (await self.lobby.ask("getplayer", name))["player"]

    async def leaderboard(
        self, game: str, limit: int | None = None, after: str | None = None
    ) -> Json:
        """`{players, next}`: each a `name` with its profile in `game`, the best first."""
        return (await self.lobby.ask("getleaderboard", game, limit, after))["leaderboard"]

    async def until_open(self, challenge_id: str) -> Json:
        """Wait for an offer to be mined, and give the challenge."""
        reply = await self.lobby.until(lambda r: r["challenge"], "getchallenge", challenge_id)
        return reply["challenge"]

    async def until_accepted(self, challenge_id: str) -> list[Json]:
        """Wait for an open challenge's acceptances. There are none if it ends first."""

        def settled(reply: Json) -> bool:
            return reply["challenge"] is None or bool(reply["challenge"]["acceptances"])

        challenge = (await self.lobby.until(settled, "getchallenge", challenge_id))["challenge"]
        return list(challenge["acceptances"]) if challenge else []

    async def until_confirmed(self, challenge_id: str) -> Json:
        """Wait for an open challenge to end: its `game`, with whomever, or None if none came."""
        await self.lobby.until(lambda r: r["challenge"] is None, "getchallenge", challenge_id)
        return await self.game(challenge_id)

    async def _open(self, challenge_id: str) -> Json:
        challenge = await self.challenge(challenge_id)
        if challenge is None:
            raise SetupError(
                f"there is no open challenge {challenge_id}: it is not mined yet, or it has "
                "expired, been withdrawn or become a game."
            )
        return challenge


def checked_id(text: str) -> str:
    try:
        return read_id(text.strip())
    except PeerFault:
        raise SetupError(f"{text[:70]!a} is no id of a game. Give its 64 hex digits.") from None


def _contenders(challenge: Json) -> list[str]:
    return [acceptance["name"] for acceptance in challenge["acceptances"]]
