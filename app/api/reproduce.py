"""`shopproof.reproduce`: a paper's experiment, rerun."""

from importlib import import_module

from shopproof.compare.reproduce import PAPERS
from shopproof.compare.reproduce.lab import Lab
from shopproof.compare.reproduce.results import Reproduction
from shopproof.compare.running.pool import Pool
from shopproof.compare.running.progress import status_line
from shopproof.core import InputError
from shopproof.core.errors import Interrupted


def reproduce(
    paper: str, *, quick: bool = False, jobs: int | None = None, progress: bool = False
) -> Reproduction:
    """Rerun the experiment of feng, chen, shangguan, zeng or yang, and judge its claims."""
    if paper not in PAPERS:
        raise InputError(f"unknown paper {paper!r}: use one of {', '.join(PAPERS)}")
    experiment = import_module(f"shopproof.compare.reproduce.{paper}")
    with status_line(progress) as (show, observer), Pool(jobs, observer=observer) as pool:
        lab = Lab(paper, quick, pool, show)
        try:
            experiment.run(lab)
        except KeyboardInterrupt:
            raise Interrupted(reproduction=lab.result()) from None
    return lab.result()
