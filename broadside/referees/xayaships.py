"""Xayaships in the Game API."""

import asyncio
from collections.abc import Sequence

from broadside.api import Conflict, Refusal
from broadside.api.wire import Json
from broadside.console.ships_lists import leaderboard_page, lobby_page
from broadside.referees.chairs import Chair
from broadside.referees.live import LiveGame
from broadside.referees.plugin import LISTED, Cancelled, Plugin, Told, read_text
from channel import moves
from channel.daemon.checks import name_status
from channel.daemon.driver import SeatDriver
from ships import fleet as fleets
from ships.autoplay import play_seat
from ships.board import Board, Phase
from ships.bot import Level
from ships.player import SetFleet, Shoot, own_fleet


class Xayaships(Plugin[Board]):
    kind = "xayaships"
    levels = tuple(Level)
    first_come = True

    def read_terms(self, terms: Json) -> Json:
        if terms:
            raise Refusal("game.terms", "Xayaships has none")
        return {}

    def is_ready(self, chair: Chair) -> bool:
        return bool(chair.private.get("fleet"))

    async def arrange(self, live: LiveGame[Board]) -> str:
        own, other = live.chairs
        if (channel_id := live.channel_id) is None:
            live.show(channel=await self._create(live))
            return "opening"
        seat = live.seats[own].seat
        joining = live.field["opponent"] == "joined"
        if seat.channel is None:
            if not joining and live.phase == "opening":
                return "opening"
            raise Cancelled("The channel was closed before the game began.")
        if seat.channel.joined:
            raise Cancelled("Somebody else joined the channel first.")
        if live.withdrawn and not joining:
            await live.send_once("abort", lambda: self.lobby.abort(own.chain_name, channel_id))
            return "closing"
        if joining or other.held:
            joiner = own if joining else other
            await live.send_once("join", lambda: self.lobby.join(joiner.chain_name, channel_id))
            return "joining"
        return "open"

    async def _create(self, live: LiveGame[Board]) -> str:
        """Never twice: a forgotten channel would be joined, and lost."""
        name, wallet = live.chairs[0].chain_name, self.host.wallet
        if "address" not in live.game.memo:
            live.game.remember({"address": await self.lobby.signing_address(name)})
        move = moves.create_move(live.game.memo["address"])
        value = moves.name_value(self.host.journal.rules.game_id, move)
        if txid := await wallet.pending_txid(name, value):
            return txid
        mined = await name_status(wallet, name) or {}
        return (
            str(mined["txid"]) if mined.get("value") == value else await wallet.submit(name, value)
        )

    async def attend(self, live: LiveGame[Board], chair: Chair, seat: SeatDriver[Board]) -> None:
        while chair.bot:  # Again if a reorg reopens the channel.
            await seat.until(lambda: seat.position)
            await play_seat(seat, Level(chair.bot), live.venue.bot_seconds)

    async def tend(self, live: LiveGame[Board]) -> None:
        for chair, seat in list(live.seats.items()):
            if chair.bot:
                continue
            if chair.notes.get("undelivered"):
                if _fleet_of(seat) is None:
                    await seat.order(SetFleet(fleets.read_board(chair.private["fleet"])))
                chair.note(undelivered=False)
            if seat.position is not None:
                # The engine picks one in an emergency, and drops one that a reorg has exposed.
                fleet = _fleet_of(seat)
                chair.tell(fleet=fleet and fleets.board_text(fleet))

    async def move(self, live: LiveGame[Board], chair: Chair, action: Json) -> None:
        if action.get("type") != "shot":
            raise Refusal("action.type", 'must be "shot". The engine makes the other moves.')
        try:
            cell = fleets.read_cell(read_text(action, "cell", "action.cell"))
        except fleets.BoardTextError as error:
            raise Refusal("action.cell", str(error)) from None
        await live.seat(chair).order(Shoot(cell))

    async def receive(self, live: LiveGame[Board], chair: Chair, message: Json) -> Json | None:
        match message["type"]:
            case "fleet":
                _place(chair, read_text(message, "fleet", "fleet"))
                return {"type": "accepted"}
            case "suggest":
                fleet = await asyncio.to_thread(fleets.random_fleet)
                return {"type": "suggestion", "fleet": fleets.board_text(fleet)}
            case "hint":
                return await _hint(live.seat(chair))
        return None

    def show(self, state: Board, names: Sequence[str]) -> Json:
        shown = {"turn": state.turn, "shot": None, **state.show()}
        if state.phase is Phase.ANSWER and state.turn is not None:
            # Consensus counts a shot as a miss until it is answered.
            shown["guesses"][state.turn] = fleets.shots_text(*state.answered_by(state.turn))
            shown["shot"] = _cell_name(state.current_shot)
        return shown

    def tell(self, move: bytes, before: Board, after: Board, names: Sequence[str]) -> Told:
        assert before.turn is not None
        name, opponent = names[before.turn], names[1 - before.turn]
        if after.positions != before.positions:
            return _tell_reveal(before, after, name)
        match before.phase:
            case Phase.FIRST_COMMITMENT | Phase.SECOND_COMMITMENT:
                return Told({"type": "commitment"}, [f"{name} commits to a fleet."])
            case Phase.SEED_REVEAL:
                first = name if after.turn == before.turn else opponent
                return Told({"type": "seed"}, [f"The coin is tossed: {first} fires first."])
            case Phase.SHOOT:
                return Told({"type": "shot", "cell": _cell_name(after.current_shot)})
            case Phase.ANSWER:
                cell, hit = _cell_name(before.current_shot), after.turn != before.turn
                line = f"{opponent} fires at {cell}: {'hit' if hit else 'miss'}."
                return Told({"type": "answer", "cell": cell, "hit": hit}, [line])
        return Told({"type": "concession"}, [f"{name} signs the result."])

    async def offers(self) -> list[Json]:
        channels = (await lobby_page(self.lobby, 10 * LISTED, None))["channels"]
        return [{"id": each["id"], "name": each["name"]} for each in reversed(channels)]

    async def offer(self, channel_id: str) -> Json | None:
        channel = await self.lobby.channel(channel_id)
        if channel is None or channel.joined:
            return None
        return {"id": channel.id, "name": channel.meta.participants[0].name, "terms": {}}

    async def leaderboard(self) -> list[Json]:
        return list((await leaderboard_page(self.lobby, LISTED, None))["players"])


def _fleet_of(seat: SeatDriver[Board]) -> int | None:
    return own_fleet(seat.seat.record.notes, seat.position)


def _cell_name(cell: int | None) -> str | None:
    return None if cell is None else fleets.cell_name(cell)


def _place(chair: Chair, text: str) -> None:
    try:
        fleet = fleets.read_board(text)
    except fleets.BoardTextError as error:
        raise Refusal("fleet", str(error)) from None
    if fault := fleets.why_illegal(fleet):
        raise Refusal("fleet", fault)
    if (placed := chair.private.get("fleet")) is None:
        with chair.game.transaction():
            chair.note(undelivered=True)
            chair.tell(fleet=fleets.board_text(fleet))
            chair.announce(ready=True)
    elif placed != fleets.board_text(fleet):
        raise Conflict("fleet", "you have placed your fleet already")


async def _hint(seat: SeatDriver[Board]) -> Json:
    position = seat.position
    assert position is not None
    board = position.state
    answers = board.answered_by(1 - position.me) if board.shots_at else (0, 0)
    total, counts = await asyncio.to_thread(fleets.fleet_counts, *answers)
    return {"type": "hint", "fleets": total, "counts": list(counts)}


def _tell_reveal(before: Board, after: Board, name: str) -> Told:
    lines = [f"{name} reveals their fleet."]
    if before.turn is not None and after.winner == 1 - before.turn:
        fault = fleets.why_illegal(after.positions[before.turn])
        lines.append(f"{name} has cheated: {fault or 'the answers do not match the fleet'}.")
    return Told({"type": "reveal"}, lines)
