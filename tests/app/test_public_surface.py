"""What has been released keeps its names, arguments, defaults, flags, JSON keys and columns."""

import pytest

from support import surface
from support.commands import ROOT

RELEASED = (ROOT / "tests/samples/public-surface.txt").read_text().splitlines()


def lost(facts, *kinds):
    released = {fact for fact in RELEASED if fact.split()[0] in kinds}
    assert released
    return sorted(released - set(facts))


def test_python():
    kinds = ("name", "argument", "attribute", "member", "result", "solver")
    assert lost(surface.python_facts(), *kinds) == []


def test_flags():
    assert lost(surface.flag_facts(), "flag") == []


def test_json_keys_and_columns(tmp_path):
    assert lost(surface.json_facts(tmp_path), "json", "column") == []


def test_a_misspelt_option_is_an_error():
    with pytest.raises(TypeError, match=r"solve\(\) got an unexpected keyword argument 'limit'"):
        surface.shopproof.solve("ft06", limit=1)
