"""Parsing JSON and taking values out of it, with errors that say which value is wrong."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from shopproof.core import InputError
from shopproof.instances.reading.decimals import Number, as_number, as_whole


def is_json(text: str) -> bool:
    return bool(re.match(r"""\s*(\{|\[\s*([\[\]{"\d-]|$))""", _uncommented(text)))


def parse_json(text: str) -> Any:
    """Decimals stay text, so that they lose no digit before `as_number` reads them."""
    try:
        return json.loads(_uncommented(text), parse_float=str, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", line=error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or has too long a number") from None


def with_rows(head: Mapping[str, Any], key: str, rows: Iterable[str]) -> str:
    """The text of a JSON object that ends with a list, one of its `rows` to a line."""
    lines = "".join(f'  "{k}": {json.dumps(v, ensure_ascii=False)},\n' for k, v in head.items())
    body = ",\n".join(f"    {row}" for row in rows)
    return f'{{\n{lines}  "{key}": [\n{body}\n  ]\n}}\n'


def record(value: Any, what: str, *required: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a JSON object, not {value!r:.40}")
    for key in required:
        if key not in value:
            raise InputError(f'{what} has no "{key}"')
    return value


def items(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{what} must be a list, not {value!r:.40}")
    return list(value)


def numbers(value: Any, what: str) -> list[Number]:
    listed = items(value, what)
    return [item if type(item) is int else as_number(item, f"one of {what}") for item in listed]


def wholes(value: Any, what: str) -> list[int]:
    listed = items(value, what)
    return [item if type(item) is int else as_whole(item, f"one of {what}") for item in listed]


def optional_number(value: Any, what: str) -> Number | None:
    return None if value is None else as_number(value, what)


def label(value: Any, what: str) -> str:
    if value is not None and not isinstance(value, str | int):
        raise InputError(f"{what} must be text, not {value!r:.40}")
    # JSON can spell half of a surrogate pair, which no output could encode.
    return "" if value is None else str(value).encode(errors="replace").decode()


def check_version(data: Mapping[str, Any], newest: int) -> None:
    version = as_whole(data.get("version", 1), '"version"')
    if not 1 <= version <= newest:
        raise InputError(f"format version {version} is not known here: upgrade shopproof")


def _uncommented(text: str) -> str:
    return re.sub(r"(?m)^[ \t]*//.*", "", text) if "//" in text else text


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {key!r:.40} appears twice in one JSON object")
            seen.add(key)
    return data
