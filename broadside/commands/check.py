"""`broadside check`: say whether a fleet is legal, and if not, why and where."""

import argparse
import sys

from gsp.errors import SetupError
from ships.fleet import BoardTextError, read_board, why_illegal
from ships.fleet.text import MAX_TEXT_SIZE


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="8 lines of 8 cells, 'x' for a ship and '.' for water; - for standard input",
    )
    parser.epilog = "The exit status is 0 only for a legal fleet."


def run(args: argparse.Namespace) -> int:
    try:
        fault = why_illegal(read_board(_read(args.file)))
    except (OSError, BoardTextError) as error:
        source = "standard input" if args.file == "-" else repr(args.file)
        cause = error.strerror if isinstance(error, OSError) else error
        raise SetupError(f"cannot read a fleet from {source}: {cause}") from None
    print(f"The fleet is illegal: {fault}." if fault else "The fleet is legal.")
    return 1 if fault else 0


def _read(file: str) -> bytes:
    """Just enough to tell that the text is too long, so that endless input ends too."""
    with open(0 if file == "-" else file, "rb", closefd=file != "-") as stream:
        if stream.isatty():
            print("Type the 8 rows of the fleet, then Ctrl-D.", file=sys.stderr)
        return stream.read(MAX_TEXT_SIZE + 1)
