"""`shopproof certify`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from shopproof.cli import options
from shopproof.cli.files import require_writable
from shopproof.cli.output import note


@options.runs_on_instances
def certify(
    instance: options.InstanceArgument,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the certificate; one that is there is only improved."
        ),
    ] = None,
    time_limit: options.TimeLimitOption = 60.0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads; by default all cores.")
    ] = None,
    json: options.JsonOption = False,
    **shared: Any,
) -> None:
    """Find the optimum or the gap, with a certificate."""
    from shopproof.api.certify import watched_certify
    from shopproof.api.inputs import as_instance
    from shopproof.cli.certificate_file import CertificateFile
    from shopproof.cli.single_run import (
        even_if_interrupted,
        finish,
        hold_signals_after_search,
        report,
    )
    from shopproof.compare.entrants.task import Progress
    from shopproof.compare.judging.claims import proved_only

    def watch(progress: Progress) -> None:
        hold_signals_after_search(progress)
        if file and progress.certificate:
            file.keep_unverified(progress.certificate)

    require_writable(out, instance)
    running = options.taken_running(shared)
    loaded = as_instance(instance, **shared)
    file = CertificateFile(out, loaded) if out else None
    make_run = partial(
        watched_certify, loaded, watch, time_limit=time_limit, workers=workers, **running
    )
    run = proved_only(even_if_interrupted(make_run))
    unsaved = ["The certificate is not saved: add --out FILE to keep it"] if run.certificate else []
    try:  # first, as whoever reads the output may be gone
        notes = file.save(run) if file else unsaved
    finally:
        report(loaded, run, json)
    for text in notes:
        note(text)
    finish(run)
