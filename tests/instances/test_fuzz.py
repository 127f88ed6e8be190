"""Damaged files end in a result or an InputError, never in another exception."""

import gzip
import io
import json
import os
import random
import re
import zipfile
from contextlib import suppress

import pytest

from shopproof import check
from shopproof.core import InputError, Schedule
from shopproof.instances import load, write_schedule
from shopproof.instances.reported import read_reported
from shopproof.instances.writing import WRITERS, encode
from support.public import CASES

ROUNDS = int(os.environ.get("SHOPPROOF_FUZZ_ROUNDS", "200"))
WORDS = [
    *("", "-1", "0", "1", "2", "7", "0.5", "1,5", "1e99", "1e-99", "9" * 30, "9" * 5000, "nan"),
    *("null", "true", "[]", "{}", "[[]]", '""', '"', "x", "\n", " ", ",", ";", ":", "#", "²", "٣"),
    *("-1 -1", "instance a\n", "Times\n", "job", '"\\ud800"', "[" * 2000, "Infinity", "[1,2]"),
]


def mutated(data, rng):
    if rng.random() < 0.2:
        at = rng.randrange(len(data))
        return data[:at] + rng.choice([b"", rng.randbytes(1) + data[at + 1 :], data[at + 3 :]])
    if data.startswith(b"PK"):
        return mutated_member(data, rng)
    pattern = rng.choice([rb'("\w*"|[\w.]+)', rb"(\[[^\[\]]*\]|\n)", rb"(.*\n)"])
    parts = re.split(pattern, data)
    for _ in range(rng.randint(1, 3)):
        parts[rng.randrange(1, max(2, len(parts)), 2) % len(parts)] = rng.choice(
            [rng.choice(WORDS).encode(), rng.choice(parts)]
        )
    return b"".join(parts)


def mutated_member(data, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, mutated(content, rng) if rng.random() < 0.3 else content)
    return out.getvalue()


def survivors(data, reader, saved):
    """How many damaged copies could still be read."""
    rng, count = random.Random(1), 0
    for _ in range(ROUNDS):
        with suppress(InputError):
            reader(saved(mutated(data, rng)))
            count += 1
    return count


@pytest.mark.parametrize("format", [*WRITERS, "gzip", "planner"])
def test_instance_readers(format, saved):
    if format in WRITERS:
        source = "feng-example" if "flowshop" not in format else CASES / "order-matters.txt"
        source = CASES / "planner.csv" if WRITERS[format].holds else source
        data, _ = encode(load(source), format, allow_loss=True)
    else:
        data = (CASES / "planner.csv").read_bytes()
        data = gzip.compress(data, mtime=0) if format == "gzip" else data
    assert survivors(data, load, saved) < ROUNDS


@pytest.mark.parametrize(
    "name", ["array.npy", "pairs.json", "minizinc.dzn", "one-choice.fjs", "due-dates.txt"]
)
def test_readers_of_formats_that_are_not_written(name, saved):
    assert survivors((CASES / "reading" / name).read_bytes(), load, saved) < ROUNDS


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "rows", "orders", "labels", "library"])
def test_schedule_readers(kind, saved, tmp_path):
    instance = load("feng-example")
    library = json.loads(encode(instance, "job-shop-lib")[0])
    text = {
        "rows": "0 9 12\n7 21 24\n0 11 24\n",
        "orders": "[[0, 1, 2], [1, 0, 2], [2, 0, 1]]",
        "labels": "M0: 0 1 2\nM1: 1 0 2\nM2: 2 0 1\n",
        "library": json.dumps({"instance": library, "job_sequences": [[0, 1, 2]] * 3}),
    }.get(kind)
    path = saved(text) if text else tmp_path / f"s.{kind}"
    if not text:
        write_schedule(instance, Schedule.from_sequence(instance, [0, 1, 2] * 3), path)
    assert survivors(path.read_bytes(), lambda file: check(instance, file), saved) < ROUNDS


@pytest.mark.parametrize("text", ["name,value\nft06,55\nla01,666\n", "ft06 & 55 \\\\\nla01 & 6\n"])
def test_reported_values_reader(text, saved):
    assert survivors(text.encode(), read_reported, saved) < ROUNDS
