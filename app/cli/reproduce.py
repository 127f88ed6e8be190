"""`shopproof reproduce`."""

from typing import TYPE_CHECKING, Annotated

import typer

from shopproof.cli import options
from shopproof.cli.output import exit_interrupted, print_json, print_table, say
from shopproof.compare.reproduce import PAPERS
from shopproof.core.errors import Interrupted

if TYPE_CHECKING:
    from shopproof.compare.reproduce.results import Reproduction


def reproduce(
    paper: Annotated[str, typer.Argument(metavar="PAPER", help=f"One of {', '.join(PAPERS)}.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="A smaller experiment: under a minute once compiled.")
    ] = False,
    jobs: options.JobsOption = None,
    json: options.JsonOption = False,
) -> None:
    """Rerun a paper's experiment and say which of its claims stand."""
    from shopproof.api.reproduce import reproduce as rerun

    try:
        reproduction = rerun(paper, quick=quick, jobs=jobs, progress=True)
    except Interrupted as interrupted:
        _show(interrupted.reproduction, json)
        exit_interrupted()
    _show(reproduction, json)
    raise typer.Exit(1 if reproduction.findings else 0)


def _show(reproduction: "Reproduction", json: bool) -> None:
    if json:
        print_json(reproduction.to_json())
        return
    say(reproduction.title)
    for table in reproduction.tables:
        say(f"\n{table.title}")
        print_table(table.header, table.rows, right=table.header[1:])
    sections = {
        "Claims": [f"{c.standing}: {c.statement}\n    {c.detail}" for c in reproduction.claims],
        "Ours, not the paper's": reproduction.ours,
        "Cuts": reproduction.cuts,
        "Lost runs": reproduction.failures,
        "Findings": [f"{each.solver}: {each.message}" for each in reproduction.findings],
    }
    for heading, lines in sections.items():
        if lines:
            say(f"\n{heading}")
            say("\n".join(f"  {line}" for line in lines))
