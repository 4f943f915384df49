"""Judges the promise from outside: by what leaves a daemon, and by what the chain ends up with."""

from collections import defaultdict
from itertools import pairwise

from channel import moves, wire_pb2
from channel.encoding import from_base64
from channel.engine import effects
from channel.rules import STATE_TOPIC, Outcome
from gsp.jsontext import loads
from tests.simulation import wire
from tests.simulation.node import MAX_VALUE_BYTES
from tests.simulation.table import Broken

_SIGNATURE_BYTES = 65


class Referee:
    def __init__(self, world):
        self._world = world
        self._rules = world.table.rules
        self.resigned = set()
        """(name, reinit)"""
        self._signed = defaultdict(dict)
        """For each honest (name, reinit), the state that it signed at each turn count."""
        self._begun = set()
        """Each honest (name, reinit) that signed a state while the channel was open."""
        self._latest = {}
        """For each honest (name, reinit), the highest proof that it has published."""
        self._endings = defaultdict(list)
        """For each reinit, the states with an outcome that anybody signed."""
        self._on_chain = defaultdict(dict)
        """For each reinit, the last link of every proof that the chain has held, by its bytes."""
        self._seen = set()
        self._last_channel = None
        self._latest_at_close = None

    def leaves(self, daemon, effect):
        """Called as an effect leaves an honest daemon."""
        if effect in self._seen:
            return
        self._seen.add(effect)
        self._world.record(daemon.name, effect)
        position = daemon.engine.position(daemon.keeper.seat, self._world.now)
        if isinstance(effect, effects.Sign):
            self._asked_wallet(daemon, position, effect.text)
        elif isinstance(effect, effects.Broadcast):
            proof = wire_pb2.BroadcastMessage.FromString(effect.message).proof
            self._published(daemon, position, wire.read_links(self._rules, proof))
        else:
            if len(effect.value.encode()) > MAX_VALUE_BYTES:
                raise Broken(f"{daemon.name} sent a move of {len(effect.value)} bytes")
            [fields] = loads(effect.value)["g"][self._rules.game_id].values()
            if "state" in fields:
                links = wire.read_stored(self._rules, from_base64(fields["state"]))
                self._published(daemon, position, links)

    def _asked_wallet(self, daemon, position, text):
        # The text holds only a hash, so the state has to be looked up.
        draft = daemon.keeper.seat.match.draft
        if draft and position.pairing.text_to_sign(STATE_TOPIC, draft.step.data) == text:
            self._note_signed(daemon, position, draft.step.state, draft.step.move)

    def _published(self, daemon, position, links):
        for before, link in pairwise(links):
            if self._rules.whose_turn(before.state) == position.me:
                self._note_signed(daemon, position, link.state, link.signatures[0])
        seat = daemon.name, position.pairing.meta.reinit
        if self._count(links[-1]) >= self._count(self._latest.get(seat, links)[-1]):
            self._latest[seat] = links
        if len(links) > 1 and self._rules.whose_turn(links[-2].state) == position.me:
            self._world.leak(position.pairing, links)

    def _note_signed(self, daemon, position, state, evidence):
        count = self._rules.turn_count(state)
        signed = self._signed[daemon.name, position.pairing.meta.reinit]
        if signed.get(count, state) != state:
            raise Broken(f"{daemon.name} signed two states for turn {count}")
        if not daemon.disk.has_synced(evidence):
            raise Broken(f"the state of turn {count} left {daemon.name} before it was synced")
        if count not in signed:
            signed[count] = state
            if self._world.node.channel is not None:
                self._begun.add((daemon.name, position.pairing.meta.reinit))
            self._world.table.check_signed(position, state)
            self.note_ending(position.pairing, state)

    def note_ending(self, pairing, state):
        if self._rules.outcome(state) is not None:
            self._endings[pairing.meta.reinit].append(state)

    def is_over(self, pairing):
        return bool(self._endings[pairing.meta.reinit] or self.resigned)

    def on_block(self, channel):
        if channel is not None:
            self._latest_at_close = None
        elif self._latest_at_close is None:  # A daemon may play on until it sees the close.
            self._latest_at_close = dict(self._latest)
        if channel is not None and channel.joined and channel != self._last_channel:
            self._last_channel = channel
            link = wire.read_stored(self._rules, channel.proof)[-1]
            self._on_chain[channel.meta.reinit][link.data] = link

    def verdict(self, name, pairing, result):
        """How the game ended for an honest player. Raises `Broken` if it should not have."""
        me = pairing.meta.index_of(name)
        seat = name, pairing.meta.reinit
        if result is not None and result["winner"] == me:
            return f"won: {result['reason']}"
        if result is not None and result["reason"] == "cancelled" and seat not in self._begun:
            return "cancelled"
        if result is not None and seat in self.resigned:
            return "resigned"
        outcome = Outcome(1 - me if result is None else result["winner"])
        endings = [each for each in self._endings[seat[1]] if self._rules.outcome(each) == outcome]
        if endings and (hole := self._tie_hole(seat, pairing)):
            return f"hole: {hole}"
        if self._board_gave(seat, pairing, outcome, endings):
            if result is None:
                return "lost: the winner never closed"
            return f"{'drew' if outcome.winner is None else 'lost'}: {result['reason']}"
        if (result is None or result["reason"] == "timeout") and self._padded_out(seat, me, result):
            return "hole: padding"
        if result is None:
            raise Broken(f"{name} never got a result")
        raise Broken(f"{name} got a result that the board did not give: {result}")

    def _board_gave(self, seat, pairing, outcome, endings):
        own = {self._rules.outcome(state) for state in self._signed[seat].values()}
        earned = any(self._world.table.earned(pairing, state) for state in endings)
        return earned and own <= {None, outcome}

    def _tie_hole(self, seat, pairing):
        """The chain took another state for a turn that we had signed, in a way that is known."""
        for link in self._on_chain[pairing.meta.reinit].values():
            own = self._signed[seat].get(self._count(link), link.state)
            if own != link.state and (hole := self._world.table.hole(pairing, own, link.state)):
                return hole
        return None

    def _padded_out(self, seat, me, result):
        """We had answered a padded state from the chain, and no encoding of the answer fits."""
        channel = self._last_channel
        stored = wire.read_stored(self._rules, channel.proof)[-1]
        # An answer that does not fit shows only on the relay, after a restart maybe too late.
        proofs = [
            known[seat] for known in (self._latest_at_close or {}, self._latest) if seat in known
        ]
        links = next((each for each in proofs if self._count(each[-1]) > self._count(stored)), None)
        if links is None:
            return False
        first = links[0]
        if self._rules.whose_turn(stored.state) != me or first.data not in self._on_chain[seat[1]]:
            return False
        if len(first.data) <= len(self._rules.encode(first.state)):
            return False
        if result is not None:  # One move past the chain would have stopped the clock.
            links = [link for link in links if self._count(link) <= self._count(stored) + 1]
        bare = [
            link._replace(signatures=(link.signatures[0][:_SIGNATURE_BYTES],)) for link in links
        ]
        move = moves.resolution_move(channel.id, wire.write_links(bare).SerializeToString())
        return len(moves.name_value(self._rules.game_id, move)) > MAX_VALUE_BYTES

    def _count(self, link):
        return self._rules.turn_count(link.state)
