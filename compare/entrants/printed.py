"""Finding a program's answer among all that it printed, in time linear in the output."""

import json
import re
from collections.abc import Iterator
from typing import Any

_OPENING = re.compile(r'^[ \t]*\{(?=\s*")', re.MULTILINE)
# A string ends with its line at the latest, so no log line can hide the braces of the next.
_TOKEN = re.compile(r'(\{)|(\})|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?')


class _Unnumbered(str):
    """A JSONDecodeError searches all text before it for its line and column, which nobody reads."""

    def count(self, *_: Any) -> int:
        return 0

    rfind = count


def last_answer(output: bytes) -> dict[str, Any] | None:
    """The last JSON object that begins a line and has starts, or failing that a status."""
    found: dict[str, dict[str, Any]] = {}
    for data in _objects(_Unnumbered(output, errors="replace")):
        if "starts" in data or "schedule" in data:
            found["starts"] = data
        elif "status" in data:
            found["status"] = data
    return found.get("starts") or found.get("status")


def _objects(text: str) -> Iterator[dict[str, Any]]:
    """Those that begin a line and lie in no other. No character is decoded more than twice."""
    decoder = json.JSONDecoder()
    position = fault = 0
    for start, end in _balanced(text):
        if start < position or start < fault < end:
            continue
        try:
            data, position = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            fault = error.pos
        except (ValueError, RecursionError):  # a number too long, or nesting too deep
            position = end
        else:
            yield data


def _balanced(text: str) -> list[tuple[int, int]]:
    """In order, the spans from a brace that begins a line to the one that closes it."""
    openings = {found.end() - 1 for found in _OPENING.finditer(text)}
    spans, unclosed, depth = [], [], 0
    for token in _TOKEN.finditer(text, min(openings, default=len(text))):
        if token.lastindex == 1:
            depth += 1
            if token.start() in openings:
                unclosed.append((depth, token.start()))
        elif token.lastindex == 2:
            if unclosed and unclosed[-1][0] == depth:
                spans.append((unclosed.pop()[1], token.end()))
            depth -= 1
    return sorted(spans)
