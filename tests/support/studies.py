"""Quick deterministic solvers for studies, and the files that a study leaves."""

import os
import random
import time
from pathlib import Path

import psutil

from shopproof.core import Schedule

SHUFFLED = f"{__file__}:shuffled"


def shuffled(instance, context, pause=0.0):
    """A random valid schedule. With RUN_LOG set, it notes each run there as it starts."""
    seed = context.budget.seed
    if log := os.environ.get("RUN_LOG"):
        with open(log, "a") as file:
            file.write(f"{seed} {psutil.Process(os.getppid()).ppid()}\n")
    time.sleep(float(pause))
    sequence = [index for index, job in enumerate(instance.jobs) for _ in job.durations]
    random.Random(seed).shuffle(sequence)
    return Schedule.from_sequence(instance, sequence)


def logged_runs(log):
    """(seed, process id of the referee) for each run that `shuffled` began."""
    lines = Path(log).read_text().split("\n")[:-1] if Path(log).exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def saved_runs(folder):
    """Each run file with its identity on the disk, which a rewrite would change."""
    paths = Path(folder).glob("runs/*/[!.]*.json")
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in paths}
