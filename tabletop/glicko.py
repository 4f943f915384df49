"""Glicko-2, after Glickman's "Example of the Glicko-2 system".

It is consensus, so it uses no floats: `decimal` rounds each operation that is used here
correctly, which makes every platform agree. Results are kept as whole billionths.
"""

import decimal
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from tabletop.terms import MOST_RATING

UNIT = 10**9

# Every field is given, because the defaults are a global that any code may change.
_CONTEXT = decimal.Context(40, decimal.ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], [])
_SCALE = Decimal("173.7178")
_PI_SQUARED = Decimal("9.869604401089358618834490999876151135314")
_TAU = Decimal("0.5")
_TOLERANCE = Decimal("0.000001")
_MOST_STEPS = 50


class Rating(NamedTuple):
    """In billionths."""

    rating: int = 1500 * UNIT
    deviation: int = 350 * UNIT
    volatility: int = 6 * UNIT // 100

    @property
    def points(self) -> int:
        return (self.rating + UNIT // 2) // UNIT


# Rigged games must not drive the numbers to where they overflow.
_LEAST = Rating(0, UNIT, UNIT // 1000)
_MOST = Rating(MOST_RATING * UNIT, 350 * UNIT, UNIT)


def rate(player: Rating, games: Sequence[tuple[Rating, int]]) -> Rating:
    """After one rating period. A game is the opponent, and the player's score in half points."""
    with decimal.localcontext(_CONTEXT):
        mu, phi, sigma = _scaled(player)
        information = surprise = Decimal(0)
        for opponent, half_points in games:
            other_mu, other_phi, _ = _scaled(opponent)
            weight = 1 / (1 + 3 * other_phi * other_phi / _PI_SQUARED).sqrt()
            expected = 1 / (1 + (weight * (other_mu - mu)).exp())
            information += weight * weight * expected * (1 - expected)
            surprise += weight * (Decimal(half_points) / 2 - expected)
        sigma = _volatility(sigma, phi * phi + 1 / information, surprise / information)
        variance = 1 / (1 / (phi * phi + sigma * sigma) + information)
        exact = ((mu + variance * surprise) * _SCALE + 1500, variance.sqrt() * _SCALE, sigma)
        rounded = [int((each * UNIT).to_integral_value()) for each in exact]
    return Rating(*map(min, map(max, rounded, _LEAST), _MOST))


def _scaled(rating: Rating) -> tuple[Decimal, Decimal, Decimal]:
    points, deviation, volatility = (Decimal(each) / UNIT for each in rating)
    return (points - 1500) / _SCALE, deviation / _SCALE, volatility


def _volatility(sigma: Decimal, spread: Decimal, delta: Decimal) -> Decimal:
    """Step 5 of the paper, by the Illinois algorithm. `spread` is its φ² + v."""
    start, excess = (sigma * sigma).ln(), delta * delta - spread

    def f(x: Decimal) -> Decimal:
        power = x.exp()
        total = spread + power
        return power * (excess - power) / (2 * total * total) - (x - start) / (_TAU * _TAU)

    a, b = start, excess.ln() if excess > 0 else start - _TAU
    while excess <= 0 and f(b) < 0:
        b -= _TAU
    f_a, f_b = f(a), f(b)
    for _ in range(_MOST_STEPS):
        if abs(b - a) <= _TOLERANCE or f_a == f_b:
            break
        c = a + (a - b) * f_a / (f_b - f_a)
        f_c = f(c)
        a, f_a = (b, f_b) if f_c * f_b <= 0 else (a, f_a / 2)
        b, f_b = c, f_c
    return (a / 2).exp()
