"""`shopproof compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from shopproof.cli import options
from shopproof.cli.output import exit_interrupted, print_json, say
from shopproof.core.errors import Interrupted


@options.runs_on_instances
def compare(
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="Files or catalogue names.")
    ],
    solvers: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Names or FILE.py:FUNCTION; by default the prover, a paper's algorithm, CP-SAT "
            "and a MILP.",
        ),
    ] = None,
    command: Annotated[
        list[str] | None, typer.Option(metavar="TEMPLATE", help=options.COMMAND_HELP)
    ] = None,
    command_input: options.CommandInputOption = "text",
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs per solver, from --seed up.")] = 1,
    jobs: options.JobsOption = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Keep a resumable study, with its report, in this folder."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    references: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="A certificate, a study or a folder; may be repeated."),
    ] = None,
    json: options.JsonOption = False,
    **shared: Any,
) -> None:
    """Run solvers side by side, cross-check them and give a verdict."""
    from shopproof.api.compare import compare as run_comparison

    try:
        comparison = run_comparison(
            instances,
            _chosen(solvers, command or [], command_input),
            seeds=seeds,
            jobs=jobs,
            out=out,
            scheduler=scheduler,
            references=references or (),
            **options.taken_running(shared),
            **shared,
        )
    except Interrupted as interrupted:
        _show(interrupted.comparison, json)
        exit_interrupted()
    _show(comparison, json)
    raise typer.Exit(1 if comparison.findings else 0)


def _chosen(solvers: str | None, templates: list[str], command_input: str) -> Any:
    """Commands run beside the named solvers, or else beside the prover."""
    if not templates:
        return solvers
    from shopproof.compare.entrants.command import Command

    names = [name.strip() for name in (solvers or "prover").split(",") if name.strip()]
    return [*names, *(Command(template, command_input) for template in templates)]


def _show(comparison: Any, json: bool) -> None:
    from shopproof.cli.results import show_verdict

    if json:
        print_json(comparison.to_json())
        return
    for index, verdict in enumerate(comparison.instances):
        if index:
            say()
        show_verdict(verdict)
