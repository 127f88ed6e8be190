"""`shopproof.export`: an instance's model as a file for any other engine."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shopproof.api.inputs import InstanceLike, as_instance, reads_instances
from shopproof.core import InputError
from shopproof.models.export import export_model


@reads_instances
def export(
    instance: InstanceLike,
    out: str | os.PathLike[str],
    *,
    params: Mapping[str, Any] | None = None,
    **reading: Any,
) -> Path:
    """Write the integer program (.lp, .mps) or the CP-SAT model (.pb), and return its path.

    `params` may name the `formulation`. No engine is loaded into the calling process.
    """
    params = params or {}
    if unknown := sorted(params.keys() - {"formulation"}):
        raise InputError(f"export has no parameter {unknown[0]!r}: it has formulation")
    export_model(as_instance(instance, **reading), Path(out), params.get("formulation"))
    return Path(out)
