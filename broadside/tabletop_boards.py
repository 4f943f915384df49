"""Chess and Go in a terminal, drawn from a session's view."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from broadside.terminal import printable
from gsp import Json

_GO_COLUMNS = "ABCDEFGHJKLMNOPQRST"
_RECENT_MOVES = 6
_AWAITED = {
    "move": "to move",
    "dead stones": "to mark the dead stones",
    "review": "to accept or dispute the score",
}
_LIGHT, _DARK, _LAST, _CHECK = "#e8d0aa", "#b58863", "#cdd26a", "#e0604e"
_WOOD = "#dcb35c"
# The shapes alone tell everything, for a terminal without colour. Chess has capitals for White.
_STONES = {"b": "X", "w": "O"}


def draw_game(view: Json) -> RenderableType:
    """The board, from the viewer's side, beside the players, clocks and latest moves."""
    layout = Table.grid(padding=(0, 3))
    layout.add_row(draw_board(view), _panel(view))
    return Group(layout, Text(status_line(view), style="bold"))


def draw_board(view: Json) -> Text:
    if view["game"] == "chess":
        return _draw_chess(view["board"], flipped=view.get("me") == 1)
    return _draw_go(view["board"])


def status_line(view: Json) -> str:
    """The result, or what is awaited from whom."""
    if view["result"] is not None:
        return printable(view["result"]["text"])
    names = [printable(player["name"]) for player in view["players"]]
    line = f"{names[view['turn']]} {_AWAITED[view['awaited']]}"
    if view["board"].get("check"):
        line += ", in check"
    if view["draw_offered_by"] is not None:
        line += f"; {names[view['draw_offered_by']]} offers a draw"
    if view["can_claim_draw"]:
        line += "; a draw can be claimed"
    if dispute := view.get("dispute"):
        line += f"; {names[dispute['against']]} has {dispute['blocks_left']} blocks to answer"
    return line + "."


def _draw_chess(board: Json, *, flipped: bool) -> Text:
    last, order = board["last"] or "", range(7, -1, -1) if flipped else range(8)
    drawing = Text(no_wrap=True)
    for row in order:
        drawing.append(f"{8 - row} ")
        for column in order:
            square, piece = f"{'abcdefgh'[column]}{8 - row}", board["rows"][row][column]
            ground, frame = _DARK if (row + column) % 2 else _LIGHT, "  "
            if square == board["check"]:
                ground, frame = _CHECK, " +"
            elif square in (last[:2], last[2:4]):
                ground, frame = _LAST, "[]"
            ink = "bold #ffffff on #5b5b5b" if piece.isupper() else f"bold #000000 on {ground}"
            drawing.append(frame[0], f"#000000 on {ground}")
            drawing.append(piece, f"#6b5b45 on {ground}" if piece == "." else ink)
            drawing.append(frame[1], f"#000000 on {ground}")
        drawing.append("\n")
    return drawing.append("  " + "".join(f" {'abcdefgh'[column]} " for column in order))


def _draw_go(board: Json) -> Text:
    size = board["size"]
    black_area, white_area = board["score"]["territory"] if board["score"] else ((), ())
    areas = dict.fromkeys(black_area, "b") | dict.fromkeys(white_area, "w")
    letters = "   " + " ".join(_GO_COLUMNS[:size])
    drawing = Text(letters, no_wrap=True)
    for row, marks in enumerate(board["rows"]):
        vertices = [f"{letter}{size - row}" for letter in _GO_COLUMNS[:size]]
        gaps = [" "] * (size + 1)
        if board["last"] in vertices:
            column = vertices.index(board["last"])
            gaps[column : column + 2] = "()"
        drawing.append(f"\n{size - row:2}")
        for column, (vertex, mark) in enumerate(zip(vertices, marks, strict=True)):
            sign = areas.get(vertex) or ("+" if _is_star(row, column, size) else ".")
            if mark in _STONES:
                sign = _STONES[mark].lower() if vertex in board["dead"] else _STONES[mark]
            ink = {"X": "bold #ffffff on #000000", "O": "bold #000000 on #ffffff"}
            drawing.append(gaps[column], f"#b00000 on {_WOOD}")
            drawing.append(sign, ink.get(sign, f"#40300f on {_WOOD}"))
        drawing.append(gaps[size], f"#b00000 on {_WOOD}")
    return drawing


def _is_star(row: int, column: int, size: int) -> bool:
    edge = 3 if size >= 12 else 2
    lines = {edge, size - 1 - edge} | ({size // 2} if size % 2 and size >= 15 else set())
    return size >= 7 and ({row, column} <= lines or 2 * row == 2 * column == size - 1)


def _panel(view: Json) -> Text:
    panel = Text()
    for index, player in enumerate(view["players"]):
        pointer = "> " if view["turn"] == index else "  "
        panel.append(pointer + printable(player["name"]), "bold")
        stone = f" {'XO'[index]}" if view["game"] == "go" else ""
        rating = f", {view['ratings'][index]}" if view.get("ratings") else ""
        panel.append(f" ({player['colour']}{stone}{rating})\n    {_standing(view, index)}\n")
    moves = list(enumerate(view.get("moves", ()), start=1))[-_RECENT_MOVES:]
    for number, move in moves:
        label = f"{number}."
        if view["game"] == "chess":
            label = f"{(number + 1) // 2}{'...' if move['player'] else '.'}"
        panel.append(f"\n  {label} {move['text']}{' (=)' if move['offers_draw'] else ''}")
    return panel


def _standing(view: Json, index: int) -> str:
    board, parts = view["board"], []
    if "clocks" in view:
        clock = view["clocks"][index]
        if clock["game"] is not None:
            parts.append(_time(clock["game"]))
        if view["terms"]["seconds_per_move"] and view["turn"] == index:
            parts.append(f"move {_time(clock['move'])}")
    if board["captures"][index]:
        parts.append(f"took {board['captures'][index]}")
    if board.get("score"):
        parts.append(f"{board['score']['points'][index]:g} points")
    return "  ".join(parts)


def _time(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )
