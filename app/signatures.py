"""Options that many verbs share are defined once, and still show in each verb's signature."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Verb = TypeVar("Verb", bound=Callable[..., Any])


def sharing(options: Callable[..., Any]) -> Callable[[Verb], Verb]:
    """Replace a verb's `**` parameter by the keyword-only parameters of `options`."""

    def spell_out(verb: Verb) -> Verb:
        signature = inspect.signature(verb)
        *own, _ = signature.parameters.values()
        shared = [
            parameter
            for parameter in inspect.signature(options).parameters.values()
            if parameter.kind is parameter.KEYWORD_ONLY
            and parameter.name not in signature.parameters
        ]
        known = {parameter.name for parameter in (*own, *shared)}

        @wraps(verb)
        def spelled_out(*arguments: Any, **keywords: Any) -> Any:
            if unknown := sorted(keywords.keys() - known):
                cause = f"got an unexpected keyword argument {unknown[0]!r}"
                raise TypeError(f"{verb.__name__}() {cause}")
            return verb(*arguments, **keywords)

        spelled_out.__signature__ = signature.replace(parameters=[*own, *shared])  # type: ignore[attr-defined]
        spelled_out.__annotations__ = {p.name: p.annotation for p in (*own, *shared)}
        return cast(Verb, spelled_out)

    return spell_out
