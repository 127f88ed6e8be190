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
        Path | None, typer.Option(metavar="FILE", help="Write the certificate to this file.")
    ] = None,
    time_limit: options.TimeLimitOption = 60.0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Threads; by default all cores.")
    ] = None,
    json: options.JsonOption = False,
    **shared: Any,
) -> None:
    """Find the optimum or the gap, with a certificate."""
    from shopproof.api.certify import certify as run_prover
    from shopproof.api.inputs import as_instance
    from shopproof.cli.single_run import even_if_interrupted, finish, report
    from shopproof.compare.judging.claims import proved_only
    from shopproof.instances.reading.files import write_bytes

    require_writable(out, instance)
    running = options.taken_running(shared)
    loaded = as_instance(instance, **shared)
    make_run = partial(run_prover, loaded, time_limit=time_limit, workers=workers, **running)
    run = proved_only(even_if_interrupted(make_run))
    report(loaded, run, json)
    if out and run.certificate:
        write_bytes(out, run.certificate)
        note(f"Wrote {out} ({len(run.certificate):,} bytes)")
    elif out:
        note(f"No certificate was accepted, so {out} is not written")
    finish(run)
