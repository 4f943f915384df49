"""SGF. What has no standard property is in comments, which every program can load."""

import re
from collections.abc import Iterator, Mapping, Sequence

from sgfmill import sgf_grammar, sgf_properties

from channel import IllegalMove
from tabletop.go_board import PASS, GoBoard, Stage, points
from tabletop.sheet import BadRecord, Line, Sheet, add_notes, is_written, note_of, quoted
from tabletop.table import Table, Turn
from tabletop.terms import GO

_PROPERTIES = {
    "Event": "EV",
    "Site": "PC",
    "Date": "DT",
    "Black": "PB",
    "White": "PW",
    "Result": "RE",
    "Size": "SZ",
    "Komi": "KM",
    "Handicap": "HA",
    "Rules": "RU",
    "Comment": "GC",
}
_FACT = re.compile(r"^(\w+): (.*)", re.MULTILINE)
_SIZES = range(2, 26)
_MOST_NODES = 5000

_Node = Mapping[str, list[bytes]]


def write(facts: Mapping[str, str], turns: Sequence[Turn], opening: Table) -> str:
    board = opening.board
    assert isinstance(board, GoBoard)
    root = [_property(_PROPERTIES[name], facts[name]) for name in _PROPERTIES if name in facts]
    if board.black:
        root.append(_property("AB", *[_coordinates(board, each) for each in points(board.black)]))
    others = [f"{name}: {value}" for name, value in facts.items() if name not in _PROPERTIES]
    nodes = ["\n".join(["FF[4]GM[1]CA[UTF-8]", *root, _property("C", "\n".join(others))])]
    for player, turn in enumerate(turns, start=opening.next_player):
        node = ""
        if is_written(turn):
            point = "" if turn.text == PASS else _coordinates(board, board.point(turn.text))
            node = _property("BW"[player % 2], point)
        nodes.append(node + _property("C", note_of(turn)))
    return "(;" + "\n;".join(nodes) + ")\n"


def _property(name: str, *values: str) -> str:
    return name + "".join(f"[{sgf_grammar.escape_text(each.encode()).decode()}]" for each in values)


def _coordinates(board: GoBoard, point: int) -> str:
    return str(sgf_properties.serialise_go_point(divmod(point, board.size), board.size).decode())


def read(text: str) -> Iterator[Sheet]:
    """Each game's main line."""
    try:
        trees = sgf_grammar.parse_sgf_collection(text.encode())
    except ValueError as error:
        cause = str(error).rpartition(": ")[2]
        raise BadRecord(f"the SGF is damaged or cut short ({cause})") from None
    for tree in trees:
        yield _sheet(list(sgf_grammar.main_sequence_iter(tree)))


def _sheet(nodes: list[_Node]) -> Sheet:
    if len(nodes) > _MOST_NODES:
        raise BadRecord(f"it has more than {_MOST_NODES} nodes")
    root = nodes[0]
    if _text(root, "GM").strip() not in ("", "1"):
        raise BadRecord(f"GM is {quoted(_text(root, 'GM'))}, a game other than Go")
    facts = {name: value.rstrip(" ") for name, value in _FACT.findall(_text(root, "C"))}
    for name, key in _PROPERTIES.items():
        facts.pop(name, None)  # Other programs show the property, so a comment cannot stand in.
        if key in root:
            facts[name] = _text(root, key)
    replay = _Replay(facts)
    for node in nodes:
        replay.take(node)
    return Sheet(GO, facts, replay.lines, " ".join(replay.setup) or None)


def _text(node: _Node, key: str) -> str:
    """Several values are joined, so that none can hide behind another."""
    return "\n".join(sgf_grammar.text_value(each).decode() for each in node.get(key, ()))


def handicap_setup(opening: Table) -> str | None:
    """The `Sheet.setup` of a game that begins so."""
    board = opening.board
    return f"0:AB:{board.black:x}" if isinstance(board, GoBoard) and board.black else None


class _Replay:
    def __init__(self, facts: Mapping[str, str]) -> None:
        size = facts.get("Size", "19").strip()
        if not re.fullmatch(r"([0-9]{1,2})(:\1)?", size) or int(size.split(":")[0]) not in _SIZES:
            raise BadRecord(f"the size {quoted(size)} is not that of a square board from 2 to 25")
        self.lines: list[Line] = []
        self.setup: list[str] = []
        self._board = GoBoard(int(size.split(":")[0]), 0)
        self._moves = 0
        self._last_player: int | None = None
        handicap = facts.get("Handicap", "").strip()
        self._free_stones = int(handicap) if re.fullmatch("[0-9]{1,2}", handicap) else 0

    def take(self, node: _Node) -> None:
        for key in ("AE", "AB", "AW"):
            if key in node:
                self._set_up(key, node[key])
        played = [(player, each) for player, key in enumerate("BW") for each in node.get(key, ())]
        if len(played) > 1:
            raise BadRecord(f"move {self._moves + 1} is two moves in one node")
        for player, value in played:
            self._play(player, value)
        add_notes(self.lines, "]".join(_text(node, "C").splitlines()), f"move {self._moves}")

    def _set_up(self, key: str, values: list[bytes]) -> None:
        board = self._board
        try:
            placed = sgf_properties.Presenter(board.size, "UTF-8").interpret(key, values)
        except ValueError:
            raise BadRecord(f"{key} after move {self._moves} is off the board") from None
        chosen = sum(1 << row * board.size + column for row, column in placed)
        self._board = board._replace(
            black=board.black | chosen if key == "AB" else board.black & ~chosen,
            white=board.white | chosen if key == "AW" else board.white & ~chosen,
        )
        self.setup.append(f"{self._moves}:{key}:{chosen:x}")
        self._last_player = None

    def _play(self, player: int, value: bytes) -> None:
        self._moves += 1
        board, colour = self._board, ("Black", "White")[player]
        label = f"move {self._moves}, {'BW'[player]}[{quoted(value.decode())[1:-1]}],"
        try:
            place = sgf_properties.interpret_go_point(value.strip(), board.size)
        except ValueError:
            raise BadRecord(f"{label} is off the board") from None
        is_handicap = not player and not board.white and self._moves <= self._free_stones
        if player == self._last_player and not is_handicap:
            raise BadRecord(f"{label} is {colour}'s second in a row")
        move = PASS if place is None else board.vertex(place[0] * board.size + place[1])
        try:
            if place is None:
                self._board = board._replace(stage=Stage.PLAY).passed()
            else:
                self._board = board.place(place[0] * board.size + place[1], player)
        except IllegalMove as fault:
            raise BadRecord(f"{label} is illegal: {fault}") from None
        self._last_player = player
        self.lines.append(Line(label.rstrip(","), move, player=player))
