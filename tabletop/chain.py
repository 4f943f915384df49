"""Chess and Go on chain: challenges open a channel, and disputes follow the game's clocks."""

from importlib import metadata

from channel import Action, Call, ChainGame, Channel, IllegalMove, Network, Result
from gsp import Database, Game, Json, Query, SetupError
from tabletop import challenge_book, game_book, profiles
from tabletop.game_book import CANCELLED, Entry
from tabletop.rules import RULES, seating
from tabletop.table import Table
from tabletop.terms import Terms
from tabletop.verdict import Ending

BLOCK_MILLISECONDS = 30_000
PINNED = {"chess": "2.0.0", "sgfmill": "1.1.1"}
"""The libraries that decide what is legal."""


def tabletop_game(network: Network) -> Game:
    """For a GSP to run. Raises SetupError if a library is not the version that is consensus."""
    for library, pinned in PINNED.items():
        if (installed := metadata.version(library)) != pinned:
            raise SetupError(
                f"{library} {installed} is installed, but {pinned} decides what is legal on chain, "
                f"and another version could fork it. Run pip install {library}=={pinned}."
            )
    return _TabletopChain(network).game()


class _TabletopChain(ChainGame[Table]):
    schema = ChainGame.schema + challenge_book.SCHEMA + game_book.SCHEMA + profiles.SCHEMA
    unjoined_blocks = None

    def __init__(self, network: Network) -> None:
        super().__init__(RULES, network)
        acceptance = frozenset({"id", "addr", "comment", "blocks"})
        self.actions = {key: self.actions[key] for key in "ldr"} | {
            "offer": Action(frozenset({"addr", "offer"}), self._offer, frozenset({"offer"})),
            "accept": Action(acceptance, challenge_book.accept, frozenset({"blocks"})),
            "confirm": Action(frozenset({"id", "name"}), self._confirm),
            "withdraw": Action(frozenset({"id"}), challenge_book.withdraw),
        }
        del self.queries["getlobby"]
        self.queries |= {
            "getchallenge": Query("challenge", challenge_book.get_challenge),
            "getchallenges": Query("lobby", challenge_book.get_challenges),
            "getgame": Query("game", game_book.get_game),
            "getgames": Query("archive", game_book.get_games),
            "getplayer": Query("player", profiles.get_player),
            "getleaderboard": Query("leaderboard", profiles.get_leaderboard),
        }

    def _offer(self, call: Call) -> None:
        challenge_id = self.move_id(call.move)
        if game_book.find(call.db, challenge_id) is not None:
            raise IllegalMove("a game has this id already")
        challenge_book.offer(call, challenge_id)

    def _confirm(self, call: Call) -> None:
        challenge, contender = challenge_book.confirm(call)
        offer, players = challenge.offer, [challenge.challenger, contender]
        ratings = [profiles.find(call.db, offer.game, each.name).rating.points for each in players]
        challengers_index, terms = offer.settle(*ratings)
        if challengers_index:
            players.reverse()
            ratings.reverse()
        meta = seating(tuple(players), terms, offer.comment)
        self.start(call.db, challenge.id, meta)
        seated = (players[0].name, players[1].name, ratings[0], ratings[1])
        entry = Entry(challenge.id, *seated, meta.encode(), call.height)
        game_book.save(call.db, entry)

    def advance(self, call: Call, before: Channel, after: Channel) -> None:
        """A dispute waits for as long as the clock allows, and what it waited is charged."""
        entry = _entry(call.db, before)
        if before.dispute_height is not None and entry.disputed_at is not None:
            answered = before.state(RULES)
            waited = call.height - entry.disputed_at - RULES.dispute_blocks if answered.turns else 0
            entry = entry.charge(answered.next_player, max(0, waited))
        if after.dispute_height is not None:
            table = after.state(RULES)
            player = table.next_player
            # Else the first mover could have a lost game cancelled, by disputing their own turn.
            if not table.turns and after.meta.index_of(call.move.name) != 1 - player:
                raise IllegalMove("only the player who waits for the first move can dispute it")
            allowance = table.allowance(player, entry.charged(player) * BLOCK_MILLISECONDS)
            thinking_blocks = -(-allowance // BLOCK_MILLISECONDS)
            after = after._replace(dispute_height=call.height + thinking_blocks)
            entry = entry._replace(disputed_at=call.height)
        game_book.save(call.db, entry)
        super().advance(call, before, after)

    def end_block(self, db: Database, height: int) -> None:
        super().end_block(db, height)
        challenge_book.expire(db, height)

    def time_out(self, db: Database, channel: Channel, height: int) -> None:
        table = channel.state(RULES)
        if table.turns:
            verdict = table.verdict or table.forfeit(Ending.DESERTION)
            self.close(db, channel, Result(verdict.winner, "timeout", height))
        else:
            self.close(db, channel, Result(None, CANCELLED, height))

    def close(self, db: Database, channel: Channel, result: Result) -> None:
        super().close(db, channel, result)
        table, entry = channel.state(RULES), _entry(db, channel)
        ending = _ending(table, result)
        game_book.save(
            db, entry._replace(closed_at=result.height, ending=ending, winner=result.winner)
        )
        if ending != CANCELLED:
            names, deserter = [entry.name_0, entry.name_1], _deserter(table, result)
            profiles.count_game(
                db, Terms.decode(channel.meta.custom), names, result.winner, deserter
            )

    def show(self, db: Database) -> Json:
        return {**super().show(db), "challenges": challenge_book.show_all(db)}


def _entry(db: Database, channel: Channel) -> Entry:
    entry = game_book.find(db, channel.id)
    assert entry is not None  # It is written with the channel.
    return entry


def _ending(table: Table, result: Result) -> str:
    if result.reason == CANCELLED:
        return CANCELLED
    if table.verdict is not None and table.verdict.winner == result.winner:
        return table.verdict.ending.words
    return (Ending.DESERTION if result.reason == "timeout" else Ending.RESIGNATION).words


def _deserter(table: Table, result: Result) -> int | None:
    """Whoever let a dispute run out, in play or rather than countersign their loss."""
    silent = table.next_player
    left = result.reason == "timeout" and (table.verdict is None or result.winner == 1 - silent)
    return silent if left else None
