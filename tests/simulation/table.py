"""What the simulation must be told about a game. Everything else in it suits any game."""

from abc import ABC, abstractmethod

from channel import moves
from channel.keys import REGTEST
from channel.player import Player


class Table(ABC):
    """Made anew for each run, so it may remember things. All its randomness is from `rng`."""

    tricks = ()
    """The game's own ways to cheat. The rogue passes some of them to `rogue_move`."""

    impossible = ()
    """Habits of the rogue with which the chain would not let him join."""

    def __init__(self, rules, rng):
        self.rules = rules
        self.rng = rng
        self.network = REGTEST

    @abstractmethod
    def chain_game(self):
        """The `gsp.Game`."""

    def player(self):
        return Player(self.rules)

    def create_move(self, address):
        return moves.create_move(address)

    def join_move(self, channel_id, address):
        return moves.join_move(channel_id, address)

    @abstractmethod
    def order(self, position):
        """What an honest person who is on turn tells the daemon, or None."""

    @abstractmethod
    def rogue_move(self, pairing, state, rogue, *, rival=False):
        """A legal move for the rogue. A `rival` should differ from the one he made before."""

    def rogue_close(self, pairing, state, rogue):
        """The on-chain move with which he closes a game that is over, or None."""
        if self.rules.outcome(state).winner == 1 - rogue.me:
            return moves.loss_move(pairing.channel_id, pairing.meta.reinit)
        return None

    def pad_state(self, data, size):
        """The same state in about `size` bytes, if the game's encoding allows that."""
        return data

    def pad_move(self, move, size):
        return move

    def check_signed(self, position, state):
        """Raise `Broken` if an honest daemon should never have signed `state`."""
        return

    def earned(self, pairing, state):
        """Whether the outcome of `state` was won fairly. Judge it without the rules' help."""
        return True

    def hole(self, pairing, own, rival):
        """The documented hole, if any, by which the chain took `rival` for our tied state `own`."""
        return


class Broken(AssertionError):
    """The promise was not kept."""
