"""Bad input, and a stop that the user asked for."""

from typing import Any


class InputError(ValueError):
    """Bad usage or input. Its text names the file and line, where known, and the cause."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        parts = [self.source, None if self.line is None else f"line {self.line}"]
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. What had been found is in the attribute that belongs to the verb."""

    comparison: Any
    audit: Any
    reproduction: Any
    library: Any

    def __init__(self, **found: Any) -> None:
        super().__init__()
        vars(self).update(found)
