"""What the check of a game record found, in words."""

from broadside.terminal import printable
from tabletop.verify import Report


def describe(report: Report) -> str:
    name, unit = ("Go", "move") if report.game == "go" else ("chess", "half-move")
    game = f"{name} game of {report.moves} {unit}{'' if report.moves == 1 else 's'}"
    if not report.players:
        return f"Sound, but unsigned: a {game}, all legal. Nothing shows who played them."
    lines = [f"Sound and signed: a {game}, all legal.", report.result]
    if report.ruled_in_block is None:
        lines.append("Both players signed every move and the result.")
    else:
        lines += [
            "Each player signed the game up to their own last move.",
            f"The result is the chain's ruling in block {report.ruled_in_block}, which only "
            f"{report.sealed_by} signed: that cannot be checked offline.",
        ]
    lines += [f"  {player.name} signed as {player.address}" for player in report.players]
    lines.append(
        f"To confirm that the names used these addresses, ask a GSP on {report.chain} for "
        f"getgame {report.game_id}."
    )
    return "\n".join(map(printable, lines))
