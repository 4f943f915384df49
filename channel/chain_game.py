"""The on-chain side of a channel game: its moves, its timeouts and its queries."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Generic, NamedTuple

from channel import disputes, ledger
from channel.encoding import from_base64, read_id, to_base64
from channel.errors import IllegalMove, InvalidProof, Malformed, PeerFault
from channel.keys import Network
from channel.ledger import Channel, Result
from channel.lookahead import look_ahead
from channel.paging import DEFAULT_PAGE, paged
from channel.proofs import opening_proof
from channel.rules import BoardRules, Metadata, Pairing, Participant, State
from gsp import Block, Database, Game, Json, Move, Query, RpcError
from gsp.rpc_errors import INVALID_PARAMS

_log = logging.getLogger(__name__)

# A StateProof of the empty state, which is what an unjoined channel has.
_EMPTY_PROOF = bytes.fromhex("0a020a00")


class Call(NamedTuple):
    """A move whose shape is right."""

    db: Database
    height: int
    move: Move
    fields: Mapping[str, Json]


class Action(NamedTuple):
    """One kind of move. `apply` raises a `PeerFault`, before it writes anything, to ignore it."""

    fields: frozenset[str]
    apply: Callable[[Call], None]
    unchecked: frozenset[str] = frozenset()
    """Those of `fields` that may hold any JSON. The others are strings."""


class ChainGame(Generic[State]):
    """Channels that are created (`c`), joined (`j`), aborted (`a`), given up (`l`), disputed (`d`)
    and resolved (`r`). A game with other needs changes `actions` or overrides a method.
    """

    schema = ledger.SCHEMA
    unjoined_blocks: int | None = 12
    """A channel that nobody joins is deleted at this age."""
    final_state_closes = True
    """Whether a resolution closes the channel if its state has an outcome and nobody on turn."""

    def __init__(self, rules: BoardRules[State], network: Network) -> None:
        self.rules = rules
        self.network = network
        self.actions = {
            "c": Action(frozenset({"addr"}), self.create),
            "j": Action(frozenset({"id", "addr"}), self.join),
            "a": Action(frozenset({"id"}), self.abort),
            "l": Action(frozenset({"id", "r"}), self.declare_loss),
            "d": Action(frozenset({"id", "state"}), self.dispute),
            "r": Action(frozenset({"id", "state"}), self.resolve),
        }
        self.queries = {
            "getchannel": Query("channel", self.get_channel),
            "getresult": Query("result", self.get_result),
            "getlobby": Query("lobby", self.get_lobby),
        }

    def game(self, first_block: tuple[int, str] | None = None) -> Game:
        """For the GSP to run."""
        return Game(
            game_id=self.rules.game_id,
            rules=self.rules.name,
            first_block=first_block,
            schema=self.schema,
            apply=self.apply_block,
            show=self.show,
            queries=self.queries,
            pending=self.show_pending,
            prepare=partial(look_ahead, self),
        )

    def apply_block(self, db: Database, block: Block) -> None:
        for move in block.moves:
            try:
                key, fields = self.read_move(move)
                self.actions[key].apply(Call(db, block.height, move, fields))
            except PeerFault as fault:
                _log.debug("ignoring the move %s by %r: %s", move.txid, move.name, fault)
        self.end_block(db, block.height)

    def read_move(self, move: Move) -> tuple[str, Mapping[str, Json]]:
        if not isinstance(move.data, dict) or len(move.data) != 1:
            raise Malformed("a move is an object with one key")
        [(key, fields)] = move.data.items()
        if key not in self.actions:
            raise Malformed("there is no such move")
        action = self.actions[key]
        if not isinstance(fields, dict) or fields.keys() != action.fields:
            raise Malformed(f"its fields must be {sorted(action.fields)}")
        if not all(isinstance(fields[name], str) for name in action.fields - action.unchecked):
            raise Malformed("its fields must be strings")
        return key, fields

    def end_block(self, db: Database, height: int) -> None:
        for channel in ledger.disputed_by(db, height - self.rules.dispute_blocks):
            self.time_out(db, channel, height)
        if self.unjoined_blocks is not None:
            ledger.delete_unjoined_by(db, height - self.unjoined_blocks)

    def time_out(self, db: Database, channel: Channel, height: int) -> None:
        """Nobody has answered a dispute."""
        loser = self.rules.whose_turn(channel.state(self.rules))
        assert loser is not None  # Or there would be no dispute.
        self.close(db, channel, Result(1 - loser, "timeout", height))

    def advance(self, call: Call, before: Channel, after: Channel) -> None:
        """Store what a valid dispute or resolution made of a channel that stays open.

        A game with clocks gives the player on turn longer by moving `dispute_height` ahead.
        """
        ledger.save(call.db, after)

    def close(self, db: Database, channel: Channel, result: Result) -> None:
        """Every joined channel ends here."""
        ledger.delete(db, channel.id)
        ledger.save_result(db, channel, result)

    def move_id(self, move: Move) -> str:
        return read_id(move.txid if move.mvid is None else move.mvid)

    def pairing(self, channel: Channel) -> Pairing[State]:
        return Pairing(self.rules, self.network, channel.id, channel.meta)

    def create(self, call: Call) -> None:
        channel_id = self.move_id(call.move)
        if ledger.find(call.db, channel_id) is not None:
            raise IllegalMove("a channel has this id already")
        meta = Metadata((Participant(call.move.name, call.fields["addr"]),))
        ledger.save(call.db, Channel(channel_id, meta, _EMPTY_PROOF, unjoined_since=call.height))

    def join(self, call: Call) -> None:
        channel = self.joinable(call)
        joiner = Participant(call.move.name, call.fields["addr"])
        self.start(call.db, channel.id, channel.meta.joined_by(joiner, self.move_id(call.move)))

    def start(self, db: Database, channel_id: str, meta: Metadata) -> None:
        """Store a channel of two players, at its opening."""
        pairing = Pairing(self.rules, self.network, channel_id, meta)
        ledger.save(db, Channel(channel_id, meta, opening_proof(pairing).encoded))

    def abort(self, call: Call) -> None:
        ledger.delete(call.db, self.abortable(call).id)

    def declare_loss(self, call: Call) -> None:
        channel = self.joined(call)
        loser = channel.meta.index_of(call.move.name)
        if loser is None:
            raise IllegalMove("the sender does not play in the channel")
        if from_base64(call.fields["r"]) != channel.meta.reinit:
            raise IllegalMove("it is for another reinit")
        self.close(call.db, channel, Result(1 - loser, "conceded", call.height, call.move.txid))

    def dispute(self, call: Call) -> None:
        channel, evidence = self.evidence(call)
        self.advance(call, channel, disputes.dispute(self.rules, channel, evidence, call.height))

    def resolve(self, call: Call) -> None:
        channel, evidence = self.evidence(call)
        resolved = disputes.resolve(self.rules, channel, evidence)
        closes = self.final_state_closes and evidence.last.turn is None
        outcome = self.rules.outcome(evidence.last.state) if closes else None
        if outcome is None:
            self.advance(call, channel, resolved)
        elif outcome.winner in (0, 1, None):
            result = Result(outcome.winner, "proven", call.height, call.move.txid)
            self.close(call.db, resolved, result)
        else:
            raise InvalidProof("its winner is no player")

    def evidence(self, call: Call) -> tuple[Channel, disputes.Evidence[State]]:
        channel = self.joined(call)
        return channel, disputes.read_evidence(self.pairing(channel), call.fields["state"])

    def joined(self, call: Call) -> Channel:
        channel = _named_channel(call)
        if not channel.joined:
            raise IllegalMove("nobody has joined the channel")
        return channel

    def joinable(self, call: Call) -> Channel:
        channel = _named_channel(call)
        if channel.joined or channel.meta.index_of(call.move.name) is not None:
            raise IllegalMove("the channel is full, or is the sender's own")
        return channel

    def abortable(self, call: Call) -> Channel:
        channel = _named_channel(call)
        if channel.joined or channel.meta.index_of(call.move.name) is None:
            raise IllegalMove("the channel is full, or is not the sender's")
        return channel

    def show(self, db: Database) -> Json:
        return {"channels": {each.id: each.show(self.rules) for each in ledger.every_channel(db)}}

    def show_pending(self, db: Database, moves: Sequence[Move]) -> Json:
        """What the mempool would do, each move judged against the chain alone."""
        pending = self.nothing_pending()
        for move in moves:
            try:
                key, fields = self.read_move(move)
                self.add_pending(pending, key, Call(db, 0, move, fields))
            except PeerFault:
                continue
        return pending

    def nothing_pending(self) -> dict[str, Json]:
        return {"channels": {}}

    def add_pending(self, pending: dict[str, Json], key: str, call: Call) -> None:
        if key not in ("d", "r"):
            return
        channel, evidence = self.evidence(call)
        known = pending["channels"].get(channel.id)
        to_beat = known["turncount"] if known else self.rules.turn_count(channel.state(self.rules))
        if evidence.last.turn_count > to_beat:
            pending["channels"][channel.id] = {
                "id": channel.id,
                "proof": to_base64(evidence.proof),
                "turncount": evidence.last.turn_count,
            }

    # These parameters are named as they are on the wire.

    def get_channel(self, db: Database, id: str) -> Json:  # noqa: A002
        channel = ledger.find(db, _id_parameter(id))
        return None if channel is None else channel.show(self.rules)

    def get_result(self, db: Database, id: str) -> Json:  # noqa: A002
        return ledger.show_result(db, _id_parameter(id))

    def get_lobby(self, db: Database, limit: int = DEFAULT_PAGE, after: str | None = None) -> Json:
        def read(height: int, channel_id: str, count: int) -> list[Json]:
            channels = ledger.unjoined_after(db, height, channel_id, count)
            return [_lobby_entry(channel) for channel in channels]

        return paged("channels", {"height": -1, "id": ""}, read, limit, after)


def _lobby_entry(channel: Channel) -> Json:
    creator = channel.meta.participants[0]
    return {"id": channel.id, **creator._asdict(), "height": channel.unjoined_since}


def _named_channel(call: Call) -> Channel:
    channel = ledger.find(call.db, read_id(call.fields["id"]))
    if channel is None:
        raise IllegalMove("there is no such channel")
    return channel


def _id_parameter(text: str) -> str:
    try:
        return read_id(text)
    except Malformed:
        raise RpcError(INVALID_PARAMS, "channel ID is not a valid uint256") from None
