"""`shopproof.certify`: the reference optimum or gap, with its certificate."""

from collections.abc import Mapping
from typing import Any

from shopproof.api.inputs import InstanceLike, reads_instances
from shopproof.api.solve import solve
from shopproof.compare.claims import proved_only
from shopproof.compare.machine import available_cores
from shopproof.compare.results import Run


@reads_instances
def certify(
    instance: InstanceLike,
    *,
    params: Mapping[str, Any] | None = None,
    time_limit: float = 60.0,
    workers: int | None = None,
    seed: int = 0,
    memory_limit: int | None = None,
    progress: bool = False,
    **reading: Any,
) -> Run:
    """Run the prover, by default on all cores. The run's bound is the one `certificate` proves."""
    run = solve(
        instance,
        "prover",
        params=params,
        time_limit=time_limit,
        workers=available_cores() if workers is None else workers,
        seed=seed,
        memory_limit=memory_limit,
        progress=progress,
        **reading,
    )
    return proved_only(run)
