import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest

from shopproof.checker import check_certificate
from shopproof.core.certificate import MAX_BLOCK_BYTES, pack_block
from shopproof.instances import load
from support.clause_proofs import assemble, take_apart

SAMPLE = Path(__file__).parents[1] / "samples" / "certificate-v1-clauses-feng051.cert"
INSTANCE = load("feng051")
END = pack_block(b"")


def reason(certificate, instance=INSTANCE):
    check = check_certificate(instance, certificate)
    assert not check.valid
    assert check.lower_bound is None
    return check.reason


def with_header(**changes):
    return assemble(*take_apart(SAMPLE.read_bytes()), **changes)


def test_stored_samples_still_prove_what_they_did():
    with SAMPLE.open("rb") as file:
        check = check_certificate(INSTANCE, file)
    assert (check.lower_bound, check.upper_bound) == (890, 890)
    bounds = SAMPLE.with_name("certificate-v1-bounds-ta71.cert").read_bytes()
    assert check_certificate(load("ta71"), bounds).lower_bound == 5464


def test_the_checker_runs_without_numba_and_loads_no_solver():
    program = (
        "import sys; sys.modules['numba'] = None\n"
        "from shopproof.checker import check_certificate\n"
        "from shopproof.instances import load\n"
        "print(check_certificate(load('feng051'), open(sys.argv[1], 'rb')).lower_bound)\n"
        "print([m for m in sys.modules if m.startswith(('shopproof.native', 'shopproof.models'))])"
    )
    done = subprocess.run([sys.executable, "-c", program, SAMPLE], capture_output=True, text=True)
    assert done.stdout.split() == ["890", "[]"], done.stderr


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "other"}, "not a shopproof certificate"),
        ({"version": 2}, "version is 2"),
        ({"version": True}, "version is True"),
        ({"other": float("nan")}, "not JSON"),
        ({"problem": "flowshop"}, "another instance"),
        ({"objective": "weighted-tardiness"}, "another instance"),
        ({"fingerprint": "0"}, "another instance"),
        ({"lower_bound": 889.5}, "not an integer"),
        ({"lower_bound": True}, "not an integer"),
        ({"lower_bound": 10**30}, "not an integer"),
        ({"lower_bound": 891}, "contradicts"),
        ({"lower_bound": None}, "contradicts"),
        ({"lower_bound": 891, "starts": None}, "does not follow"),
        ({"proof": "reader"}, "unknown kind"),
        ({"proof": []}, "unknown kind"),
        ({"starts": 3}, "not a list"),
        ({"starts": [[0] * 10] * 10}, "schedule is invalid"),
        ({"starts": [[None] * 10] * 10}, "not an integer"),
        ({"padding": " " * 10**6}, "too long"),
    ],
)
def test_a_wrong_header_is_named(changes, cause):
    assert cause in reason(with_header(**changes))


def test_oversized_and_malformed_blocks():
    body = SAMPLE.read_bytes().removesuffix(END)
    assert "cut short" in reason(body)
    assert "after the end" in reason(body + END + END)
    assert "larger than" in reason(body + gzip.compress(b"\xff" * 4))
    assert "63 bits" in reason(body + pack_block(b"\xff" * 9 + b"\x01") + END)
    assert "cut short" in reason(body + pack_block(b"\x80") + END)
    assert "unpacks" in reason(body + pack_block(bytes(MAX_BLOCK_BYTES)) * 100 + END)
    assert "damaged" in reason(gzip.compress(b"[" * 5000 + b"\n"))
    assert "cut short" in reason(b"")


def test_damage_ends_in_a_rejection_or_in_a_true_statement():
    rng = random.Random(0)
    packed = SAMPLE.read_bytes()
    rejected = 0
    for round_ in range(600):
        data = bytearray(packed if round_ % 2 else gzip.decompress(packed))
        at = rng.randrange(rng.choice([600, len(data)]))
        data[at : at + rng.choice([0, 1, 1, 50, 10**6])] = rng.randbytes(rng.choice([0, 1, 1, 9]))
        check = check_certificate(INSTANCE, bytes(data) if round_ % 2 else gzip.compress(data, 1))
        rejected += not check.valid
        assert check.lower_bound <= 890 if check.valid else check.reason
    assert rejected > 450
