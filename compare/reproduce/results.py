"""What a rerun of a paper's experiment gives."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, TypeAlias

from shopproof.compare.judging.results import Finding

Cell: TypeAlias = str | int | float | None


class Standing(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    CANNOT_BE_TESTED = "cannot be tested"


@dataclass(frozen=True)
class PaperClaim:
    """What the paper says, how it stands, and the figures or the reason."""

    statement: str
    standing: Standing
    detail: str


@dataclass(frozen=True)
class Table:
    """A `detailed` table has a row per instance; the others sum up."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    detailed: bool = False


@dataclass(frozen=True)
class Reproduction:
    """`cuts` say where this experiment is smaller than the paper's; `failures` are lost runs.

    `ours` lists what in the solvers and the experiment is not the paper's.
    """

    paper: str
    title: str
    quick: bool
    tables: tuple[Table, ...]
    claims: tuple[PaperClaim, ...]
    cuts: tuple[str, ...]
    failures: tuple[str, ...]
    findings: tuple[Finding, ...]
    ours: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"findings": [finding.to_json() for finding in self.findings]}
