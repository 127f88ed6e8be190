from dataclasses import replace

import openpyxl
import pytest

from shopproof.core import InputError, Instance, Job, Objective, Problem, Support
from shopproof.instances import from_dict, load, to_dict, to_text, write
from shopproof.instances.writing import WRITERS
from support.public import CASES
from support.tiny import tiny_instance

NAMES = ("=1+1", "'@x", "<b>a,b;c</b>", 'Sä"ge')
NAMED = Instance(
    tuple(Job((index,), (5,), name=name) for index, name in enumerate(NAMES)), machine_names=NAMES
)


def cut_to_fit(instance, format):
    """The instance without what the format is documented not to hold."""
    dropped = {"release": 0, "deadline": None, "due": None, "weight": instance.weight_scale}
    kept = {"pycsp3": 2, "job-shop-lib": 3, "json": 4, "csv": 4, "xlsx": 4}.get(format, 0)
    jobs = [replace(job, **dict(list(dropped.items())[kept:])) for job in instance.jobs]
    return replace(instance, jobs=jobs, objective=Objective.MAKESPAN)


def in_user_units(instance):
    def time(value):
        return None if value is None else instance.user_time(value)

    used = sorted({machine for job in instance.jobs for each in job.options for machine, _ in each})
    return [
        (
            [[(used.index(m), time(duration)) for m, duration in each] for each in job.options],
            [time(value) for value in (job.release, job.deadline, job.due)],
            job.weight / instance.weight_scale,
        )
        for job in instance.jobs
    ]


@pytest.mark.parametrize("format", WRITERS)
def test_round_trip(format, tmp_path):
    problems = frozenset([Problem.FLOWSHOP] if "flowshop" in format else Support().problems)
    if format in ("fjs", "fjs0", "fjsplib", "json", "csv", "xlsx"):
        problems = frozenset(Problem)
    for seed in range(30 if format == "xlsx" else 150):
        instance = tiny_instance(seed, Support(problems=problems), max_machines=4)
        scales = {"time_scale": 10 ** (seed % 4), "weight_scale": 10 ** (seed % 2)}
        instance = cut_to_fit(replace(instance, **scales), format)
        ragged = any(len(job) != instance.machine_count for job in instance.jobs)
        if ragged and format == "taillard-jobshop":
            with pytest.raises(InputError, match="in every job"):
                write(instance, tmp_path / "file", format=format)
            continue
        write(instance, tmp_path / "file", format=format)
        assert in_user_units(load(tmp_path / "file")) == in_user_units(instance), seed


def test_json_keeps_everything():
    for instance in (NAMED, load(CASES / "planner.csv"), *map(tiny_instance, range(100))):
        assert from_dict(to_dict(instance)) == instance


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.json", "a.csv.gz"])
def test_names_survive(name, tmp_path):
    write(NAMED, tmp_path / name)
    assert replace(load(tmp_path / name), name="") == NAMED


def test_names_never_become_formulas(tmp_path):
    write(NAMED, tmp_path / "a.csv")
    assert "\n'=1+1,0,'=1+1,5\n" in (tmp_path / "a.csv").read_text(encoding="utf-8")
    write(NAMED, tmp_path / "a.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_data_is_never_dropped_silently(saved):
    planner, path = load(CASES / "planner.csv"), saved("old")
    with pytest.raises(InputError, match="release times, deadlines, job and machine names"):
        write(planner, path)
    assert path.read_text() == "old"
    assert "left out: release times" in write(planner, path, allow_loss=True)[0]
    assert "--problem flowshop" in write(load("tfs001"), path)[0]


def test_a_table_refuses_jobs_that_it_would_merge(tmp_path):
    twins = Instance((Job((0,), (1,), name="a"), Job((0,), (2,), name="A")))
    with pytest.raises(InputError, match="too alike"):
        write(twins, tmp_path / "a.csv")


def test_text_for_solvers_has_stored_integers_and_refuses_the_rest():
    assert to_text(Instance((Job((1, 0), (15, 20)),), time_scale=10)) == "1 2\n1 15 0 20\n"
    with pytest.raises(InputError, match="cannot hold"):
        to_text(load(CASES / "planner.csv"))
