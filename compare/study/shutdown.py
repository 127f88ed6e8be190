"""Telling a solver's crash from the end of the whole machine or batch job."""

import re
import time

from shopproof.compare.judging.results import Outcome, Run

_PATIENCE_SECONDS = 1.0
_ENDED_FROM_OUTSIDE = re.compile(r"killed by signal (1|9|15)\b")  # SIGHUP, SIGKILL, SIGTERM


def outlast_shutdown(run: Run) -> None:
    """Wait before a killed run is recorded: if this process is next, the run stays to be made."""
    if run.outcome is Outcome.CRASHED and _ENDED_FROM_OUTSIDE.search(run.reason or ""):
        time.sleep(_PATIENCE_SECONDS)
