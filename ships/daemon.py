"""The JSON-RPC methods of the Xayaships channel daemon."""

from collections.abc import Callable

from channel.daemon.rpc import SeatMethods, refusal, refusing
from gsp import Json
from ships.board import Board
from ships.fleet import BoardTextError, is_valid_fleet, read_board
from ships.player import Reveal, SetFleet, Shoot


class ShipsMethods(SeatMethods[Board]):
    def table(self) -> dict[str, Callable[..., object]]:
        return {
            **super().table(),
            "setposition": self.set_position,
            "validateposition": validate_position,
            "shoot": self.shoot,
            "revealposition": self.reveal_position,
        }

    async def set_position(self, position: str) -> None:
        try:
            fleet = read_board(position)
        except BoardTextError as error:
            raise refusal(f"this is no position: {error}") from None
        await refusing(self.driver.order(SetFleet(fleet)))

    async def shoot(self, row: int, column: int) -> None:
        if not (0 <= row < 8 and 0 <= column < 8):
            raise refusal("the shot is off the board: row and column go from 0 to 7")
        await refusing(self.driver.order(Shoot(8 * row + column)))

    async def reveal_position(self) -> None:
        await refusing(self.driver.order(Reveal()))


def validate_position(position: Json) -> bool:
    try:
        return isinstance(position, str) and is_valid_fleet(read_board(position))
    except BoardTextError:
        return False
