import gzip
import io
import zipfile

import pytest

from shopproof.core import InputError, Job, Problem
from shopproof.instances import expand, load
from shopproof.instances.reading import files
from support.brute_force import optimum
from support.public import CASES

CLEAN = "2 3\n0 30 1 20 2 25\n2 40 0 10 1 50\n"
JOBS = (Job((0, 1, 2), (30, 20, 25)), Job((2, 0, 1), (40, 10, 50)))
TIMES, ROUTES = "30 20 25\n40 10 50\n", "1 2 3\n3 1 2\n"


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"folder/{name}.txt", content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("name", "problem", "best"),
    [
        ("zero-length-operation.txt", None, 12),
        ("one-based-ragged.txt", None, 14),
        ("revisits-with-terminators.txt", None, 12),
        ("order-matters.txt", None, 12),
        ("order-matters.txt", "flowshop", 14),
        ("planner.csv", None, 650),
        ("infeasible.csv", None, None),
    ],
)
def test_cases_have_their_known_optima(name, problem, best):
    assert optimum(load(CASES / name, problem=problem)) == best


@pytest.mark.parametrize(
    "content",
    [
        "# a comment\n2x3 instance of 1963\n" + CLEAN.replace("25", "25 # last") + "EOF\n",
        "The time of each job on each machine\n" + CLEAN,
        "2 3\n1 30 2 20 3 25\n3 40 1 10 2 50\n",
        "2 3\n0 30 1 20 2 25 -1 -1\n2 40 0 10 1 50 -1 -1\n",
        CLEAN.replace(" ", "\t").replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", ","),
        CLEAN.replace(" ", ";").replace("30", "30,0"),
        CLEAN.replace("30", "3.0e+01"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("Säge\n" + CLEAN).encode("cp1252"),
        gzip.compress(CLEAN.encode()),
        zipped(only=CLEAN),
        f"2 3\n{TIMES}{ROUTES}",
        f"Nb of jobs, Nb of Machines\n2 3 11 12 100 90\nTimes\n{TIMES}Machines\n{ROUTES}",
        f"2 3\nMACHINES\n{ROUTES}TIMES\n{TIMES}",
    ],
)
def test_spellings_of_one_job_shop(read, content):
    instance = read(content)
    assert instance.jobs == JOBS
    assert instance.notes[0].startswith("read as")


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    assert load(*expand("-")).jobs == JOBS


def test_machines_keep_the_numbers_of_the_file():
    assert load(CASES / "one-based-ragged.txt").machine_label(0) == "machine 1"


def test_routes_that_are_all_alike_get_a_note():
    assert "--problem flowshop" in load(CASES / "order-matters.txt").notes[-1]
    assert len(load(CASES / "order-matters.txt", problem="jobshop").notes) == 1


@pytest.mark.parametrize("head", ["3 2\n", "3 2 8736 99 90\nprocessing times :\n"])
def test_a_flow_shop_has_a_row_per_machine(read, head):
    instance = read(head + TIMES)
    assert instance.problem is Problem.FLOWSHOP
    assert [job.durations for job in instance.jobs] == [(30, 40), (20, 10), (25, 50)]


def test_a_square_matrix_needs_a_flag_or_taillards_header(read):
    square = "10 20\n30 40\n"
    with pytest.raises(InputError, match=r"--format taillard-flowshop.*--format flowshop-by-job"):
        read("2 2\n" + square)
    assert read("2 2\n" + square, format="flowshop-by-job").jobs[0].durations == (10, 20)
    assert read("2 2\n" + square, format="taillard-flowshop").jobs[0].durations == (10, 30)
    assert read("2 2 8736 99 90\n" + square).jobs[0].durations == (10, 30)


def test_a_row_per_job_is_not_taken_for_granted(read):
    with pytest.raises(InputError, match=r"--format flowshop-by-job.*--format taillard-flowshop"):
        read("2 3\n" + TIMES)
    assert read("2 3\n" + TIMES, problem="flowshop").jobs[0].durations == (30, 20, 25)


def test_half_a_standard_file_is_not_a_flow_shop(read):
    with pytest.raises(InputError, match="is 4 rows, but 2 follow"):
        read("4 2\n0 30 1 20\n1 40 0 10\n")


@pytest.mark.parametrize("body", [TIMES + ROUTES, CLEAN[4:]])
def test_many_instances_without_headings(saved, body):
    path = saved(f"2 3\n{body}2 3\n{body.replace('30', '31')}")
    with pytest.raises(InputError, match="holds 2 instances"):
        load(path)
    assert [load(source).jobs[0].durations[0] for source in expand(path)] == [30, 31]


def test_picking_from_an_archive(saved):
    path = saved(zipped(a=CLEAN, b="1 1\n0 7\n"), "set.zip")
    assert load(f"{path}:b").jobs == (Job((0,), (7,)),)
    with pytest.raises(InputError, match=r"no instance named 'c'.*a, b"):
        load(f"{path}:c")


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (CLEAN.replace("40", "-40"), 3, "negative"),
        (CLEAN.replace(" 50", ""), 3, "pairs"),
        (CLEAN.replace("40", "4O"), 3, "'4O' is not a number"),
        (CLEAN.replace("40", "1,040"), 3, "thousands separator"),
        (CLEAN.replace("2 40", "7 40"), 3, "machine 7"),
        (CLEAN.replace("2 3", "5 3"), 1, "is 5 rows, but 2 follow"),
        (CLEAN + "0 1 1 2 2 3\n", 1, "more follow from line 4"),
        (CLEAN.replace("40", "9" * 15), 3, "above the limit"),
        ("2 3\n0 30 1 20 -1 -1\n2 40\n", 3, "cut short"),
        (f"2 3\nTimes\n30 20\n40 10 50\nMachines\n{ROUTES}", 3, "2 numbers, not 3"),
        ("3 2\n30 20 25\n40 10\n", 3, "2 numbers, not 3"),
        ("999999999999 5\n0 1\n", 1, "limit of 5,000,000 operations"),
        ("1 999999999999\n0 1\n", 1, "limit is 1,000,000"),
        ("", None, "empty"),
        (b"\x1f\x8b\x08 broken", None, "damaged"),
    ],
)
def test_errors_name_file_line_and_cause(read, content, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(content)
    assert caught.value.line == line
    assert caught.value.source.endswith("file.txt")


def test_an_archive_that_unpacks_too_large_is_refused(read):
    member = gzip.compress(bytes(2**24))
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read(member * 1000)
    with pytest.raises(InputError, match="limit"):
        files.zip_member(zipped(a=CLEAN), "folder/a.txt", limit=10)
