"""Options that many verbs share are defined once, and still show in each verb's signature."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Verb = TypeVar("Verb", bound=Callable[..., Any])


def sharing(*groups: Callable[..., Any]) -> Callable[[Verb], Verb]:
    """Replace a verb's `**` parameter by the keyword-only parameters of the groups.

    A verb that needs another default for one of them declares that one itself.
    """

    def spell_out(verb: Verb) -> Verb:
        signature = inspect.signature(verb)
        *parameters, _ = signature.parameters.values()
        for group in groups:
            for each in inspect.signature(group).parameters.values():
                if each.kind is each.KEYWORD_ONLY and each.name not in signature.parameters:
                    parameters.append(each)

        @wraps(verb)
        def spelled_out(*arguments: Any, **keywords: Any) -> Any:
            if unknown := sorted(keywords.keys() - spelled_out.__annotations__.keys()):
                cause = f"got an unexpected keyword argument {unknown[0]!r}"
                raise TypeError(f"{verb.__name__}() {cause}")
            return verb(*arguments, **keywords)

        vars(spelled_out)["__signature__"] = signature.replace(parameters=parameters)
        spelled_out.__annotations__ = {each.name: each.annotation for each in parameters}
        return cast(Verb, spelled_out)

    return spell_out
