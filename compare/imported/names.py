"""Which instance and seed a file's path, or a name in a table, stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable

from shopproof.core import InputError
from shopproof.instances import catalogue

_WORD = re.compile(r"[^\W_]+")
_SEED = re.compile(r"(?i)(?<![^\W_])(?:(?:seed|run|rep|trial)[-_= /]?|s)(\d+)(?![^\W_])")


class Names:
    """Instances' names, found whatever their letter case, punctuation and leading zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose = defaultdict(list)
        for name in sorted(self._exact):
            self._loose[_key(name)].append(name)

    def find(self, text: str) -> str | None:
        if text in self._exact:
            return text
        # The catalogue knows that Ta003 is a flow shop, and so not ta03.
        entry = catalogue.find(text)
        if entry and entry.name in self._exact:
            return entry.name
        found = [name for name in self._loose.get(_key(text), ()) if _agree(entry, name)]
        if len(found) > 1:
            raise InputError(f"{text} may be {' or '.join(found)}")
        return found[0] if found else None

    def within(self, path: str) -> tuple[str, str] | None:
        """The instance that some words of the path name, and the rest of the path."""
        words = list(_WORD.finditer(path))
        found = {
            (first.start(), last.end()): name
            for index, first in enumerate(words)
            for last in words[index:]
            if (name := self.find(path[first.start() : last.end()]))
        }
        widest = {
            (start, end): name
            for (start, end), name in found.items()
            if not any(a <= start and end <= b and (a, b) != (start, end) for a, b in found)
        }
        if len(names := sorted(set(widest.values()))) > 1:
            raise InputError(f"its name has more than one instance's: {', '.join(names)}")
        for start, end in sorted(widest, reverse=True):
            path = f"{path[:start]}/{path[end:]}"
        return (names[0], path) if names else None


def marked_seed(text: str) -> int | None:
    """As in seed3, seed_3, s3 and run-3."""
    found = _SEED.findall(text)
    return int(found[-1]) if found else None


def lone_number(text: str) -> int | None:
    numbers = [word for word in _WORD.findall(text) if word.isascii() and word.isdigit()]
    return int(numbers[0]) if len(numbers) == 1 else None


def passed_over(names: Iterable[str]) -> list[str]:
    """The few members that a nearly whole family, or a stretch of one, lacks."""
    named, lacking = set(names), []
    for family in sorted({entry.family for name in named if (entry := catalogue.find(name))}):
        members = [entry.name for entry in catalogue.entries() if entry.family == family]
        if places := [place for place, name in enumerate(members) if name in named]:
            stretches = members, members[places[0] : places[-1]]
            holes = ([name for name in each if name not in named] for each in stretches)
            lacking += next((each for each in holes if 4 * len(each) <= len(places)), [])
    return lacking


def _agree(entry: catalogue.Entry | None, name: str) -> bool:
    return entry is None or catalogue.find(name) in (None, entry)


def _key(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", " ".join(_WORD.findall(name.casefold())))
