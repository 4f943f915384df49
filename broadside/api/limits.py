"""The stated limits. The OpenAPI document quotes them from here."""

MAX_BODY_BYTES = 1 << 20
MAX_NESTING = 64
MAX_PLAYERS = 100
MAX_TOKEN_LENGTH = 256  # Of a hash or a nonce.
MAX_NAME_LENGTH = 100  # Of a player in a game with a referee.

MAX_DRAWS = 10_000  # Dice and ranges in one random message.
MAX_SIDES = 10**9
MAX_INTEGER = 2**53 - 1  # The largest that JavaScript holds exactly.

DEFAULT_PAGE = 50
MAX_PAGE = 500

DEFAULT_RATE = 100  # Requests a second from one address.
BURST_SECONDS = 5
