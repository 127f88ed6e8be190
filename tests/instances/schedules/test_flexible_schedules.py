"""Schedules that name their machines: none that is right may be called invalid."""

import json
import random

import numpy as np
import pytest

from shopproof import InputError, Instance, Schedule, check, load
from shopproof.instances import read_schedule, write_schedule
from support.public import CASES
from support.tiny import FLEXIBLE, tiny_instance

SAMPLES = CASES.parent / "samples"
PATH = SAMPLES / "flexible.fjs"  # its machines are named 1, 2 and 3
SHOP = load(PATH)
STARTS, MACHINES = [[0, 3], [3, 7]], [[0, 2], [0, 2]]
BEST = Schedule(STARTS, MACHINES)
TABLE = "job,operation,machine,start,end\n0,0,1,0,3\n0,1,3,3,7\n1,0,1,3,5\n1,1,3,7,8\n"


def as_json(starts=STARTS, machines=MACHINES):
    return json.dumps({"starts": starts, "machines": machines})


def ids(_):
    return ""


@pytest.mark.parametrize(
    "content",
    [
        as_json(),
        as_json(machines=[[1, 3], [1, 3]]),
        as_json(machines=[["M1", "M3"], ["M1", "M3"]]),
        as_json([0, 3, 3, 7], [0, 2, 0, 2]),
        json.dumps({"schedule": {"starts": STARTS, "machines": MACHINES}, "machines": 3}),
        json.dumps({"sequence": [0, 1, 0, 1], "machines": MACHINES}),
        json.dumps({"machine_orders": [[0, 1], [], [0, 1]], "machines": MACHINES}),
        json.dumps({"machine_orders": [[[0, 0], [1, 0]], [], [[0, 1], [1, 1]]]}),
        json.dumps({"job_sequences": [[0, 1], [], [0, 1]]}),
        TABLE,
        "job,operation,machine,start\n1,1,0,0\n1,2,2,3\n2,1,0,3\n2,2,2,7\n",
        "job;machine;start\nJ1;M3;7\nJ0;M3;3\nJ0;M1;0\nJ1;M1;3\n",
        "makespan 8\nStarts\n0 3\n3 7\nMachines\n1 3\n1 3\n",
        "machines = [[0, 2], [0, 2]]\nstart_times = [[0, 3], [3, 7]]\n",
        "Starts:\nJob 1: 3 7\nJob 0: 0 3\nMachines:\nJob 0: 1 3\nJob 1: 1 3\n",
        "M1: (0, 0) (1, 0)\nM3: (0, 1) (1, 1)\n",
        "Machine 3: J1.2 -> J2.2\nMachine 2:\nMachine 1: J1.1 -> J2.1\n",
        "M0: [0, 1]\nM2: [0, 1]\n",
    ],
    ids=ids,
)
def test_every_form_gives_the_same_schedule(saved, content):
    result = check(SHOP, saved(content), claim=8)
    assert (bool(result), result.schedule) == (True, BEST)


def test_python_values_are_checked(tmp_path):
    arrays = {"starts": np.array(STARTS), "machines": np.array(MACHINES, dtype=float)}
    np.savez(tmp_path / "s.npz", **arrays)
    header, *rows = (line.split(",") for line in TABLE.split())
    records = [dict(zip(header, map(int, row), strict=True)) for row in rows]
    for schedule in (BEST, json.loads(as_json()), arrays, records, tmp_path / "s.npz"):
        assert check(SHOP, schedule).objective == 8
    for schedule in (STARTS, {"starts": STARTS}, Schedule(STARTS), json.loads(as_json([[0, 3]]))):
        with pytest.raises(InputError, match=r"which machine|does not fit"):
            check(SHOP, schedule)


@pytest.mark.parametrize(
    "content",
    [
        "0 3\n3 7\n",
        "0 3\n3 7\n0 2\n0 2\n",
        json.dumps(STARTS),
        as_json(machines=3),
        as_json(machines=[[0, 2], [0]]),
        as_json(machines=[[0, 2]]),
        as_json(machines=[[0, 2], [0, "Saw"]]),
        as_json(machines=[[0, 2], [0, 1.5]]),
        as_json(starts=[[0, 3], [3]]),
        json.dumps({"permutation": [0, 1]}),
        json.dumps({"machine_orders": [[[0, 0], [1, 0]], [], [[0, 1], [1, 0]]]}),
        json.dumps({"machine_orders": [[0, 1], [0, 1]]}),
        "job,operation,start\n0,0,0\n0,1,3\n1,0,3\n1,1,7\n",
        TABLE.replace("1,1,3,7,8\n", ""),
        "M1: (0, 0) (1, 0) 4\nM3: (0, 1) (1, 1)\n",
    ],
    ids=ids,
)
def test_a_schedule_without_its_machines_is_bad_input(saved, content):
    with pytest.raises(InputError) as caught:
        check(SHOP, saved(content))
    assert "file.txt" in str(caught.value)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (as_json(machines=[[0, 1], [0, 2]]), "machine"),
        (as_json(machines=[[0, 9], [0, 2]]), "machine"),
        (as_json(machines=[[0, -1], [0, 2]]), "machine"),
        (as_json(machines=[[1, 2], [0, 2]]), "precedence"),
        (TABLE.replace("0,1,3,3", "0,1,2,3"), "machine"),
        (TABLE.replace("1,1,3,7", "1,1,2,7"), "mismatch"),
        (json.dumps({"sequence": [0, 1, 0, 1], "machines": [[0, 0], [0, 2]]}), "machine"),
        ("M1: (0, 0) (1, 0)\nM3: (1, 1)\nM2: (0, 1)\n", "machine"),
        ("M1: (0, 0)\nM3: (1, 1) (1, 0) (0, 1)\n", "cycle"),
    ],
    ids=ids,
)
def test_faults_are_named(saved, content, kind):
    assert [violation.kind for violation in check(SHOP, saved(content)).violations] == [kind]


@pytest.mark.parametrize(
    "content", [as_json([[0], [0]], [[1], [2]]), "job,machine,start\n0,1,0\n1,2,0\n"], ids=ids
)
def test_machines_that_may_count_from_1_are_not_called_invalid(saved, content):
    shop = Instance.from_options([[{0: 3, 2: 4}], [{1: 2}]])
    with pytest.raises(InputError, match="valid with --schedule-format machines-from-1"):
        check(shop, saved(content))
    assert check(shop, saved(content), schedule_format="machines-from-1").objective == 3
    assert not check(shop, saved(content), schedule_format="machines-from-0").valid


def test_numbers_may_be_those_in_the_machines_names(saved):
    shop = Instance.from_options([[{0: 3, 2: 4}], [{2: 2}]], machine_names=("M3", "M2", "M1"))
    assert check(shop, saved("job,machine,start\n0,3,0\n1,1,0\n")).objective == 3
    shop = Instance.from_options([[{0: 3}], [{0: 5, 2: 2}]], machine_names=("M2", "M3", "M1"))
    with pytest.raises(InputError, match="valid with --schedule-format machine-names"):
        check(shop, {"starts": [[0], [0]], "machines": [[2], [1]]})


def test_orders_of_jobs_must_settle_the_machines():
    shop = Instance.from_options([[{0: 1, 1: 9}, {0: 9, 1: 1}]])
    with pytest.raises(InputError, match=r"\(job, operation\)"):
        check(shop, {"machine_orders": [[0], [0]]})


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_written_schedules_read_back(tmp_path, suffix):
    for seed in range(25):
        shop, rng = tiny_instance(seed, FLEXIBLE), random.Random(seed)
        machines = [[rng.choice(options)[0] for options in job.options] for job in shop.jobs]
        sequence = [index for index, job in enumerate(shop.jobs) for _ in job.durations]
        schedule = Schedule.from_sequence(shop, rng.sample(sequence, len(sequence)), machines)
        write_schedule(shop, schedule, path := tmp_path / f"s{suffix}")
        reading = read_schedule(shop, path)
        assert (reading.schedule, reading.faults) == (schedule, ())


def test_stored_schedules_with_machines_are_version_2(tmp_path):
    sample = SAMPLES / "schedule-v2.json"
    assert check(SHOP, sample).schedule == BEST
    write_schedule(SHOP, BEST, tmp_path / "s.json")
    assert (tmp_path / "s.json").read_text() == sample.read_text()
    write_schedule(SHOP, BEST, tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text() == TABLE
