"""How many shots the bot needs to sink a fleet, beside always shooting the likeliest cell.

Both players face the same seeded, uniformly drawn fleets, so the difference is a paired one.
"""

import argparse
import random
import statistics
import time
from collections.abc import Callable
from functools import cache, partial

from benchmarks.programs import Bench
from benchmarks.rows import Row, Target
from ships import fleet_counts, random_fleet
from ships.bot import Level, choose_shot

Player = Callable[[int, int], int]

GAMES = 2000
OPENING_SHOTS = 15
"""Positions recur among the games up to here, and these are the costly ones to count."""


def likeliest_cell(guessed: int, hits: int) -> int:
    _, counts = fleet_counts(guessed, hits)
    return max((cell for cell in range(64) if not guessed >> cell & 1), key=counts.__getitem__)


def remembering(player: Player) -> Player:
    opening = cache(player)

    def shoot(guessed: int, hits: int) -> int:
        return (opening if guessed.bit_count() < OPENING_SHOTS else player)(guessed, hits)

    return shoot


def shots_to_sink(fleet: int, player: Player) -> int:
    guessed = 0
    while fleet & ~guessed:
        guessed |= 1 << player(guessed, guessed & fleet)
    return guessed.bit_count()


def play(games: int, seed: int, level: Level) -> tuple[list[int], list[int]]:
    """The shots that each game took the bot, and the likeliest cell."""
    rng = random.Random(seed)
    fleets = [random_fleet(rng) for _ in range(games)]
    bot: Player = partial(choose_shot, level=level, rng=rng)
    players = remembering(bot) if level is Level.HARD else bot, remembering(likeliest_cell)
    ours, baseline = ([shots_to_sink(fleet, player) for fleet in fleets] for player in players)
    return ours, baseline


def measure(bench: Bench) -> list[Row]:
    games = bench.scaled(GAMES)
    ours, baseline = map(statistics.fmean, play(games, 1, Level.HARD))
    work = f"The bot's shots, the mean of {games:,} games"
    return [Row(work, ours, baseline, "the likeliest cell", Target(1), "{:.2f}".format)]


def summary(name: str, samples: list[int]) -> str:
    deviation = statistics.stdev(samples)
    error = deviation / len(samples) ** 0.5
    return f"{name:<16}{statistics.fmean(samples):8.3f}{error:16.3f}{deviation:20.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=GAMES)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--level", choices=[level.value for level in Level], default=Level.HARD)
    args = parser.parse_args()
    if args.games < 2:
        parser.error("a standard error needs --games of 2 or more")

    ours, baseline = play(args.games, args.seed, Level(args.level))
    print(f"Shots to sink {args.games:,} fleets (seed {args.seed}, {time.process_time():.0f} s)")
    print(f"{'mean':>24}{'standard error':>16}{'standard deviation':>20}")
    print(summary(f"{args.level} bot", ours))
    print(summary("likeliest cell", baseline))
    print(summary("difference", [a - b for a, b in zip(ours, baseline, strict=True)]))


if __name__ == "__main__":
    main()
