"""How a result shows itself in a notebook, without knowing the reports that draw it."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """The top package, which knows every layer, sets `as_html`."""

    as_html: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayed.as_html(self)
