"""How a command ends: with a sentence and an exit status, not a traceback."""

import os
import sys
from collections.abc import Callable

INTERRUPTED = 130
PIPE_CLOSED = 141


def exit_status(program: str, command: Callable[[], int]) -> int:
    try:
        status = command()
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except Exception as error:
        from gsp import SetupError  # Late, because quick commands never load gsp.

        if not isinstance(error, SetupError):
            raise
        print(f"{program}: {error}", file=sys.stderr)
        return 1
    return status
