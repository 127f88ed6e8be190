"""What the user says about a file, to settle what the file leaves open."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from shopproof.core import InputError, Problem

ROLES = ("job", "step", "machine", "duration", "release", "deadline", "due", "weight", "unit")

ColumnRoles = Mapping[str, str | Iterable[str]] | Iterable[str]


@dataclass(frozen=True)
class Hints:
    """`columns` has (role, header) pairs. `problem` is the one that the user asked for."""

    format: str | None = None
    problem: Problem | None = None
    columns: tuple[tuple[str, str], ...] = ()
    ignore_columns: tuple[str, ...] = ()
    ignore_sheets: tuple[str, ...] = ()
    ignore_lines: frozenset[int] = frozenset()

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From the options of `load`."""
        given = options.get("ignore_lines") or ()
        lines = frozenset([given] if isinstance(given, int) else given)
        if wrong := [line for line in lines if not isinstance(line, int) or line < 1]:
            raise InputError(f"lines are numbered from 1, so {wrong[0]!r} cannot be ignored")
        problem = next((each for each in Problem if each == options.get("problem")), None)
        roles = tuple(_roles(options.get("columns") or ()))
        columns, sheets = (_listed(options.get(f"ignore_{key}")) for key in ("columns", "sheets"))
        return cls(options.get("format"), problem, roles, columns, sheets, lines)

    @property
    def flow_shop(self) -> bool:
        return self.problem is not None and self.problem.is_permutation


def is_role_assignment(text: str) -> bool:
    role, sign, _ = text.partition("=")
    return bool(sign) and role.strip().lower() in ROLES


def _roles(columns: ColumnRoles) -> Iterable[tuple[str, str]]:
    if isinstance(columns, Mapping):
        columns = [f"{role}={one}" for role, many in columns.items() for one in _listed(many)]
    for text in _listed(columns):
        if not is_role_assignment(text):
            roles = ", ".join(ROLES)
            raise InputError(f"--column {text!r} is not ROLE=HEADER; the roles are {roles}")
        role, _, header = text.partition("=")
        yield role.strip().lower(), header


def _listed(texts: Iterable[str] | None) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(map(str, texts or ()))
