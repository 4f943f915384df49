"""Xayaships on chain: the standard channel moves, the scores, and each rule set's own parts."""

from collections.abc import Sequence
from dataclasses import replace

from channel import wire_pb2
from channel.chain_game import Action, Call, ChainGame
from channel.encoding import parse_message, read_id
from channel.keys import REGTEST, Network
from channel.ledger import Channel, Result
from channel.rules import Participant
from gsp import Database, Game, Json, Move, Query
from ships import scores
from ships.board import Board
from ships.rules import STATEMENT, ShipsRules
from ships.statement import stated_winner

_REGTEST_GENESIS = (0, "6f750b36d22f1dc3d0a6e483af45301022646dfc3b3ba2187865f5a7d6d83ab1")


def ships_game(rules: ShipsRules, network: Network) -> Game:
    chain = (_StatementChain if rules is STATEMENT else _DeclarationChain)(rules, network)
    return chain.game(_REGTEST_GENESIS if network == REGTEST else rules.first_blocks[network.name])


class _ShipsChain(ChainGame[Board]):
    schema = ChainGame.schema + scores.SCHEMA

    def __init__(self, rules: ShipsRules, network: Network) -> None:
        super().__init__(rules, network)
        self.queries["getleaderboard"] = Query("leaderboard", scores.leaderboard)
        self.queries["getplayer"] = Query("player", scores.player)

    def close(self, db: Database, channel: Channel, result: Result) -> None:
        super().close(db, channel, result)
        for index, participant in enumerate(channel.meta.participants):
            scores.count_game(db, participant.name, won=index == result.winner)

    def show(self, db: Database) -> Json:
        return {**super().show(db), "gamestats": scores.every_score(db)}


class _StatementChain(_ShipsChain):
    unjoined_blocks = None
    final_state_closes = False

    def __init__(self, rules: ShipsRules, network: Network) -> None:
        super().__init__(rules, network)
        del self.actions["l"]
        self.actions["w"] = Action(frozenset({"id", "stmt"}), self._close_by_statement)

    def move_id(self, move: Move) -> str:
        return read_id(move.txid)

    def show_pending(self, db: Database, moves: Sequence[Move]) -> Json:
        """Like the C++, this shows the proofs of a move that has too many keys to count."""
        single_keyed = [
            replace(move, data={key: move.data[key]})
            for move in moves
            for key in ("d", "r")
            if isinstance(move.data, dict) and key in move.data
        ]
        return super().show_pending(db, single_keyed)

    def _close_by_statement(self, call: Call) -> None:
        channel = self.joined(call)
        signed = parse_message(wire_pb2.SignedData, self.rules.read_base64(call.fields["stmt"]))
        winner = stated_winner(self.pairing(channel), signed)
        self.close(call.db, channel, Result(winner, "conceded", call.height, call.move.txid))


class _DeclarationChain(_ShipsChain):
    def nothing_pending(self) -> dict[str, Json]:
        return {**super().nothing_pending(), "create": [], "join": [], "abort": []}

    def add_pending(self, pending: dict[str, Json], key: str, call: Call) -> None:
        match key:
            case "c":
                pending["create"].append(_entrant(call, self.move_id(call.move)))
            case "j":
                pending["join"].append(_entrant(call, self.joinable(call).id))
            case "a":
                pending["abort"] = sorted({*pending["abort"], self.abortable(call).id})
            case _:
                super().add_pending(pending, key, call)


def _entrant(call: Call, channel_id: str) -> Json:
    return {**Participant(call.move.name, call.fields["addr"]).show(), "id": channel_id}
