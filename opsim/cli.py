"""The `opsim` command. It turns bad input and interruptions into messages and exit statuses."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence

BAD_INPUT = 2
INTERRUPTED = 130

COLLECT_AFTER = 50_000
"""New objects. With Python's 700, looking for garbage takes a tenth of the time of starting."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit. Ctrl-C ends it quietly, even while it is still loading."""
    atexit.register(gc.freeze)  # or Python looks through a whole day's objects as it leaves
    gc.set_threshold(COLLECT_AFTER)
    try:
        _dispatch(arguments)
    except (Exception, KeyboardInterrupt) as error:
        if not _is_interrupt(error):
            raise
        sys.exit(INTERRUPTED)


def _dispatch(arguments: Sequence[str] | None) -> None:
    from opsim.commands import application
    from opsim.errors import InputError

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal cannot spell
    try:
        words = sys.argv[1:] if arguments is None else arguments
        application(words[0] if words else None)(arguments, prog_name="opsim")
    except InputError as error:
        for fault in error.faults:
            print(f"error: {fault}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C in the middle of an import can arrive wrapped in another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
