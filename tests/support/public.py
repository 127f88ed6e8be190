"""Public files that the repository does not hold. Tests that need them skip without them."""

import os
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases"


def public_data():
    """The folder of benchmark instances under their catalogue names."""
    return _folder("SHOPPROOF_DATA", "public benchmark instances")


def public_formats():
    """The folder of public files in other people's formats."""
    return _folder("SHOPPROOF_FORMATS", "public format samples")


def public_samples():
    """The folder of public files as other projects ship them."""
    return _folder("SHOPPROOF_SAMPLES", "public sample files")


def _folder(variable, content):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        pytest.skip(f"set {variable} to a folder of {content}")
    return Path(folder)
