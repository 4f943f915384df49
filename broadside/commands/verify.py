"""`broadside verify`: check a PGN or SGF record offline, and name its first fault."""

import argparse
import io
import sys

from gsp.errors import SetupError

SIGNED, FAULTY, UNSIGNED = 0, 1, 3


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="PGN or SGF; - for standard input")
    parser.epilog = (
        f"The exit status is {SIGNED} for a sound signed record, {UNSIGNED} for a sound unsigned "
        f"one, and {FAULTY} for a fault."
    )


def run(args: argparse.Namespace) -> int:
    # Late, so that --help works without the extra.
    from broadside.tabletop_reports import describe
    from tabletop import BadRecord, verify_records
    from tabletop.verify import LONGEST_FILE

    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may be beyond the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with open(0 if args.file == "-" else args.file, "rb", closefd=args.file != "-") as stream:
            reports = verify_records(stream.read(LONGEST_FILE + 1))
    except OSError as error:
        raise SetupError(f"cannot read a record from {args.file!r}: {error.strerror}") from None
    except BadRecord as fault:
        print(f"Fault: {fault}.")
        return FAULTY
    for number, report in enumerate(reports, start=1):
        print(f"Game {number}. {describe(report)}" if len(reports) > 1 else describe(report))
    return SIGNED if all(report.players for report in reports) else UNSIGNED
