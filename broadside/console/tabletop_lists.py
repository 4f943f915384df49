"""Challenges, ratings and profiles of chess and Go, as tables."""

import argparse

from broadside.console.flags import TIME_UNITS
from broadside.console.screen import Screen, counted
from channel.daemon.lobby import Queries
from gsp import Json

_TALLY = ("games", "won", "drawn", "lost", "desertions")


async def show_challenges(gsp: Queries, screen: Screen, args: argparse.Namespace) -> str | None:
    found: list[Json] = []
    after = args.after
    while True:  # The GSP lists both games as one.
        page = (await gsp.ask("getchallenges", args.limit - len(found), after))["lobby"]
        found += [each for each in page["challenges"] if each["offer"]["game"] == args.game]
        if (after := page["next"]) is None or len(found) == args.limit:
            break
    for challenge in found:
        screen.say(challenge["id"], "bold")
        for line in _describe(challenge):
            screen.say(f"  {line}")
    if not found:
        screen.say(f"No challenge is open. Make one with broadside create {args.game}.")
    return None if after is None else str(after)


def _describe(challenge: Json) -> list[str]:
    offer = challenge["offer"]
    target = "" if offer["target_rating"] is None else f" near {offer['target_rating']}"
    colour = "" if offer["colour"] == "auto" else f", and plays {offer['colour']}"
    lines = [
        f"{_rated(challenge)} challenges {offer['to'] or 'anyone'}{target}{colour}.",
        f"{terms_in_words(offer).capitalize()}. Open until block {challenge['expires']}.",
    ]
    if offer["comment"]:
        lines.append(f"Comment: {offer['comment']}")
    if challenge["acceptances"]:
        lines.append(f"Accepted by {', '.join(map(_rated, challenge['acceptances']))}.")
    return lines


def _rated(entrant: Json) -> str:
    return f"{entrant['name']} ({entrant['rating']})"


def terms_in_words(terms: Json) -> str:
    """Of an offer, or of a game."""
    words = ["ranked" if terms["ranked"] else "unranked"]
    for field, scope in (("seconds_per_player", "each"), ("seconds_per_move", "a move")):
        if terms[field]:
            words.append(f"{_duration(terms[field])} {scope}")
    if terms["game"] == "go":
        words.append("{0}x{0}".format(terms["size"] or 19))
        if terms["komi"] is not None:
            words.append(f"komi {terms['komi']}")
        if terms["handicap"]:
            words.append(f"handicap {terms['handicap']}")
    return ", ".join(words)


def _duration(seconds: int) -> str:
    unit = max(
        (each for each in TIME_UNITS if not seconds % TIME_UNITS[each]), key=TIME_UNITS.__getitem__
    )
    return f"{seconds // TIME_UNITS[unit]}{unit}"


async def show_leaderboard(gsp: Queries, screen: Screen, args: argparse.Namespace) -> str | None:
    page = (await gsp.ask("getleaderboard", args.game, args.limit, args.after))["leaderboard"]
    rows = [
        (each["name"], round(each["rating"]), *(each[field] for field in _TALLY))
        for each in page["players"]
    ]
    if rows:
        screen.table(("Player", "Rating", *map(str.capitalize, _TALLY)), rows)
    else:
        screen.say(f"Nobody has finished a ranked game of {args.game} yet.")
    return page["next"] and str(page["next"])


async def show_profile(gsp: Queries, screen: Screen, name: str, args: argparse.Namespace) -> None:
    profile = (await gsp.ask("getplayer", name))["player"][args.game]
    screen.say(profile_sentence(name, args.game, profile))
    games = (await gsp.ask("getgames", name, args.limit, None))["archive"]["games"]
    if rows := [_game_row(each, name) for each in games if each["terms"]["game"] == args.game]:
        screen.table(("Game", "Opponent", "Result"), rows)


def profile_sentence(name: str, game: str, profile: Json) -> str:
    return (
        f"{name} is rated {profile['rating']:.0f} at {game}, give or take "
        f"{profile['deviation']:.0f}, after {counted(profile['games'], 'game')}: "
        f"{profile['won']} won, {profile['drawn']} drawn, {profile['lost']} lost, "
        f"{counted(profile['desertions'], 'desertion')}."
    )


def _game_row(game: Json, name: str) -> tuple[str, str, str]:
    me, ruling = game["players"].index(name), game["ruling"]
    result = "running"
    if ruling is not None:
        outcome = {me: "won: ", 1 - me: "lost: "}.get(ruling["winner"], "")
        result = outcome + ruling["ending"]
    return game["id"][:16], game["players"][1 - me], result
