"""`shopproof.export`: an instance's model as a file for any other engine."""

import os
from pathlib import Path
from typing import Any

from shopproof.api.inputs import InstanceLike, as_instance, reads_instances
from shopproof.models.export import export_model


@reads_instances
def export(
    instance: InstanceLike,
    out: str | os.PathLike[str],
    **reading: Any,
) -> Path:
    """Write the integer program (.lp, .mps) or the CP-SAT model (.pb), and return its path.

    No engine is loaded into the calling process.
    """
    export_model(as_instance(instance, **reading), Path(out))
    return Path(out)
