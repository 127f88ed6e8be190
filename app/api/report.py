"""`shopproof.report`: a study's HTML page and tables."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shopproof.compare.judging.results import Comparison
from shopproof.compare.report.page import write_report
from shopproof.compare.report.ranking import ranking
from shopproof.compare.report.scores import Scores
from shopproof.compare.study.folder import Folder
from shopproof.compare.study.reading import read_study


@dataclass(frozen=True)
class Report(Comparison):
    """The verdicts on a whole study. `missing` counts runs; `damage` describes unusable files.

    `verified` says whether the runs' certificates were checked.
    """

    page: Path
    missing: int
    damage: tuple[str, ...]
    verified: bool = True

    def to_json(self) -> dict[str, Any]:
        own = {"page": str(self.page), "missing": self.missing, "damage": list(self.damage)}
        return own | {"verified": self.verified} | super().to_json()


def report(
    study: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    verify: bool = True,
) -> Report:
    """Write report.html and tables/ into the study's folder, or into `out`.

    Every schedule is checked again, and with `verify` every run's certificate. Without it, the
    runs' bounds count only as claims.
    """
    folder = Folder(Path(study))
    folder.read_manifest()
    content = read_study(folder, verify)
    page = write_report(content, Path(study if out is None else out))
    return Report(
        content.verdicts,
        page,
        content.missing,
        content.damage,
        content.verified,
        ranking=ranking(Scores(content.verdicts, content.manifest)),
        notes=content.notes,
    )
