"""Other modules ask a problem or an objective for its traits, and never which one it is."""

import re

from support.commands import LAYERS, ROOT


def test_only_their_definitions_tell_problems_and_objectives_apart():
    asking = [
        str(path.relative_to(ROOT))
        for layer in LAYERS
        for path in sorted((ROOT / layer).rglob("*.py"))
        if re.search(r"( is| is not|[=!]=) (Problem|Objective)\.[A-Z]", path.read_text())
    ]
    assert asking == ["core/objectives.py", "core/problems.py"]
