"""Chess and Go in the simulation. Games are short, and end in every way that they can."""

import dataclasses

from tabletop import RULES, TabletopPlayer, tabletop_game
from tabletop.go_board import Stage
from tabletop.go_shapes import groups, legal_points
from tabletop.orders import read_order
from tabletop.table import Act, Phase, Turn
from tabletop.verdict import Ending
from tests.simulation.table import Broken, Table


class _TabletopTable(Table):
    tricks = ("takes back a move",)
    impossible = ("has our address", "has the address invalid")

    def __init__(self, rng, **offer):
        super().__init__(RULES, rng)
        per_player, per_move = rng.choice(((0, 30), (0, 90), (120, 0), (60, 45)))
        self.offer = {**offer, "seconds_per_player": per_player, "seconds_per_move": per_move}
        self._length = rng.choice((6, 12, 20))
        self._slowness = rng.choice((0, 0.3, 0.6))
        self._verdicts = set()
        """That an honest player signed."""
        self._pondered = {}
        """The state that an honest person has seen and not yet answered, by player and turn."""

    def chain_game(self):
        """The real rules. The simulation's one move to join stands for accept and confirm."""
        game = tabletop_game(self.network)

        def apply(db, block):
            spelled_out = tuple(each for move in block.moves for each in _spell_out(move))
            game.apply(db, dataclasses.replace(block, moves=spelled_out))

        return dataclasses.replace(game, apply=apply)

    def player(self):
        return TabletopPlayer()

    def create_move(self, address):
        return {"offer": {"addr": address, "offer": self.offer}}

    def order(self, position):
        table = position.state
        if table.verdict or self.rng.random() < self._slowness:
            self._pondered.setdefault((position.me, table.turns), table)
            return None
        self._pondered.pop((position.me, table.turns), None)
        return self._choose(table)

    def _choose(self, table):
        late = table.turns >= self._length
        if table.phase is Phase.DRAW_OFFERED and self.rng.random() < (0.5 if late else 0.1):
            return "accept"
        if table.board.claimable() and self.rng.random() < 0.5:
            return "claim"
        if late and self.rng.random() < 0.1:
            return "resign"
        offers = table.board.in_play and self.rng.random() < 0.25
        return self.board_order(table, late) + " draw" * offers

    def rogue_move(self, pairing, state, rogue, *, rival=False):
        """He admits to no time at all, and looks for an end when he takes a move back."""
        if state.phase is Phase.ENDED:
            withholds = state.verdict.winner != rogue.me and "never concedes" in rogue.ways
            return None if withholds else Turn(Act.ACCEPT).encode()
        if not rival and rogue.tries("takes back a move"):
            rogue.world.soon(self._take_back, pairing, rogue._roots[pairing.meta.reinit][-1], rogue)
        if rival and state.phase is Phase.DRAW_OFFERED:
            return Turn(Act.DRAW).encode()
        act, move = read_order(self._choose(state), state, rogue.me)
        return Turn(act, int(rival), move).encode()

    def _take_back(self, pairing, root, rogue):
        rogue.file(pairing, rogue.run(pairing, root, rival=True), self.rng.choice("dr"))

    def rogue_close(self, pairing, state, rogue):
        if self.rng.random() < 0.5:
            return None
        return super().rogue_close(pairing, state, rogue)

    def pad_state(self, data, size):
        return data + bytes(max(0, size - len(data)))

    def pad_move(self, move, size):
        return move.replace(b" ", b" " + b"0" * size, 1)

    def check_signed(self, position, state):
        self._verdicts.add(state.verdict)
        shown = self._pondered.get((position.me, state.turns - 1))
        before = position.proof.steps[-2].state if position.state == state else position.state
        exposes = state.verdict and state.verdict.ending is Ending.DOUBLE_SIGNING
        if shown not in (None, before) and before.turns == shown.turns and not exposes:
            raise Broken("an honest daemon let a move be taken back")

    def earned(self, pairing, state):
        """An end that the honest player neither made nor countersigned was off the game's line."""
        return state.verdict in self._verdicts


def _spell_out(move):
    if "j" not in move.data:
        return [move]
    fields = move.data["j"]
    accept = {"accept": {**fields, "comment": "", "blocks": 1}}
    confirm = {"confirm": {"id": fields["id"], "name": move.name}}
    return [
        dataclasses.replace(move, data=accept),
        dataclasses.replace(move, name="alice", data=confirm),
    ]


class ChessTable(_TabletopTable):
    _LINES = (
        "e2e4 e7e5 f1c4 b8c6 d1h5 g8f6 h5f7",
        "f2f3 e7e5 g2g4 d8h4",
        "g1f3 g8f6 f3g1 f6g8 " * 4,
        "",
    )

    def __init__(self, rng):
        super().__init__(rng, game="chess", colour="white")
        self._line = rng.choice(self._LINES).split()

    def board_order(self, table, late):
        legal = sorted(move.uci() for move in table.board.position.legal_moves)
        planned = [move for move in self._line[table.turns :][:1] if move in legal]
        return self.rng.choice(planned if planned and self.rng.random() < 0.95 else legal)


class GoTable(_TabletopTable):
    def __init__(self, rng):
        size, handicap = rng.choice(((5, 0), (5, 0), (7, 2)))
        komi = rng.choice((0, 0.5))
        super().__init__(rng, game="go", colour="black", size=size, handicap=handicap, komi=komi)

    def board_order(self, table, late):
        board = table.board
        if board.stage is Stage.REVIEW:
            return self.rng.choice(("accept", "dispute"))
        if board.stage is Stage.MARKING:
            dead = [each for each in groups(board.stones, board.size) if self.rng.random() < 0.2]
            return " ".join(["dead", *board.vertices(sum(dead))])
        legal = board.vertices(legal_points(board, table.next_player))
        passes = not legal or self.rng.random() < (0.8 if late else 0.1)
        return "pass" if passes else self.rng.choice(legal)
