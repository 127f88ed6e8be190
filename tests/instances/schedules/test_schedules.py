import io
import json
import random
from dataclasses import replace

import numpy as np
import pytest

from shopproof import check
from shopproof.core import InputError, Instance, Job, Problem, Schedule
from shopproof.instances import load, read_schedule, schedule_from_starts, write_schedule
from support.public import CASES
from support.tiny import tiny_instance
from support.workbooks import workbook

SHOP = Instance((Job((0, 1, 2), (3, 2, 2)), Job((1, 0, 2), (4, 1, 3))))
STARTS = ((0, 4, 6), (0, 4, 8))
ORDERS = [[0, 1], [1, 0], [0, 1]]
TABLE = "job,operation,machine,start,end\n" + "".join(
    f"{j},{k},{job.machines[k]},{STARTS[j][k]},{STARTS[j][k] + job.durations[k]}\n"
    for j, job in enumerate(SHOP.jobs)
    for k in range(3)
)


def written(save, data):
    file = io.BytesIO()
    save(file, np.array(data))
    return file.getvalue()


def some_schedule(instance, seed):
    sequence = [index for index, job in enumerate(instance.jobs) for _ in job.durations]
    random.Random(seed).shuffle(sequence)
    return Schedule.from_sequence(instance, sequence), sequence


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"starts": STARTS}),
        json.dumps(STARTS),
        json.dumps({"status": "optimal", "objective": 11, "schedule": {"starts": STARTS}}),
        json.dumps({"job_sequences": ORDERS, "metadata": {}}),
        json.dumps(ORDERS),
        "0 4 6\n0 4 8\n",
        "start times\n2 3\n0,4,6\n0,4,8\nmakespan: 11\n",
        "[[0. 4. 6.]\n [0. 4. 8.]]",
        "-1e-9 3.9999999 6\n0 4.0000001 8\n",
        "Job 2: 0 4 8\nJob 1: 0 4 6\n",
        "1 2\n2 1\n1 2\n",
        "M1: J1 J0\nM0: J0 J1\nM2: J0 J1\n",
        "0 1 0 1 0 1",
        *("0 4 6 0 4 8", "0\n4\n6\n0\n4\n8\n", "11\n0\n4\n6\n0\n4\n8\n", "[0, 4, 6, 0, 4, 8]"),
        *("11\n0 4 6\n0 4 8\n", "2 3\n0 4 6\n0 4 8\n11\n", "Makespan = 11\n[0, 4, 6]\n[0, 4, 8]"),
        *("1-2\n2-1\n1-2\n", "M0: J0 -> J1\nM1: J1 -> J0\nM2: J0 -> J1\n", "0-1-0-1-0-1"),
        # As pandas writes them.
        *("0,1,2\n0,4,6\n0,4,8\n", ",0,1,2\n0,0,4,6\n1,0,4,8\n", "0,0.0,4.0,6.0\n1,0.0,4.0,8.0\n"),
        *("   0  1  2\n0  0  4  6\n1  0  4  8", "job,op0,op1,op2\nJ1,0,4,8\nJ0,0,4,6\n"),
        *("job,0,1,2\n0,0,4,6\n1,0,4,8\n", ",0\n0,0\n1,4\n2,6\n3,0\n4,4\n5,8\n"),
        '{"0":{"0":0,"1":0},"1":{"0":4,"1":4},"2":{"0":6,"1":8}}',
        '{"0":{"0":0,"1":4,"2":6},"1":{"0":0,"1":4,"2":8}}',
        "   job  start\n"
        + "".join(f"{n} {n // 3} {t}\n" for n, t in enumerate([0, 4, 6, 0, 4, 8])),
        '{"columns":[0,1,2],"index":[0,1],"data":[[0,4,6],[0,4,8]]}',
        '[{"0":0,"1":4,"2":6},{"0":0,"1":4,"2":8}]',
        workbook(Sheet1=[[None, 0, 1, 2], [0, 0, 4, 6], [1, 0, 4, 8]]),
        *(repr(np.array(STARTS, np.int32)), str([list(row) for row in np.array(STARTS)])),
        *(written(np.savetxt, STARTS), written(np.savetxt, ORDERS), written(np.save, STARTS)),
        written(lambda file, starts: np.savez(file, starts=starts, makespan=11), STARTS),
        TABLE,
        TABLE.replace(",", ";").upper().encode("utf-16"),
        "Job,Op,Start\n2,3,8\n2,2,4\n2,1,0\n1,1,0\n1,2,4\n1,3,6\n",
        "machine,job,start\nM1,J1,0\nM1,J2,4\nM2,J2,0\nM2,J1,4\nM3,J1,6\nM3,J2,8\n",
    ],
    ids=lambda _: "",
)
def test_ways_to_write_one_schedule(saved, content):
    result = check(SHOP, saved(content))
    assert (result.schedule.starts, result.valid, result.objective) == (STARTS, True, 11)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_round_trip(suffix, tmp_path):
    for seed in range(15 if suffix == "xlsx" else 100):
        instance = replace(tiny_instance(seed), time_scale=10 ** (seed % 4))
        schedule, _ = some_schedule(instance, seed)
        write_schedule(instance, schedule, tmp_path / f"s.{suffix}")
        reading = read_schedule(instance, tmp_path / f"s.{suffix}")
        assert (reading.schedule, reading.faults) == (schedule, ()), seed


def test_machine_orders_give_back_the_schedule_they_came_from():
    for seed in range(200):
        instance = replace(tiny_instance(seed), problem=Problem.JOBSHOP)
        schedule, sequence = some_schedule(instance, seed)
        routes = [iter(zip(job.machines, job.durations, strict=True)) for job in instance.jobs]
        orders = [[] for _ in range(instance.machine_count)]
        for job in sequence:
            machine, duration = next(routes[job])
            if duration or seed % 2:
                orders[machine].append(job)
        assert check(instance, {"machine_orders": orders}).schedule == schedule, seed


def test_version_1_still_opens_in_the_users_units():
    result = check(CASES / "planner.csv", CASES.parent / "samples" / "schedule-v1.json", claim=8)
    assert result.schedule.starts == ((350, 500), (100, 300), (500,))
    assert result.claim_holds


def test_a_cycle_is_reported_as_the_cycle():
    result = check(SHOP, {"job_sequences": [[1, 0], [0, 1], [0, 1]]})
    (cycle,) = result.violations
    steps = cycle.message.partition(": ")[2].split(" -> ")
    assert (result.valid, cycle.kind, steps[0]) == (False, "cycle", steps[-1])
    assert {step[:18] for step in steps} == {
        f"job {job}, operation {step}" for job in (0, 1) for step in (0, 1)
    }


@pytest.mark.parametrize("order", [[0, 1], [1, 2], {"permutation": [1, 0]}, np.array([1, 0])])
def test_a_permutation(order):
    assert check(CASES / "order-matters.txt", order, problem="flowshop").objective == 14


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("0 4 6\n0 4 7\n", "overlap"),
        (TABLE.replace("8,11", "8,10"), "mismatch"),
        (TABLE.replace("1,2,2,8", "1,2,1,8"), "mismatch"),
    ],
)
def test_wrong_schedules_are_rejected(saved, content, kind):
    result = check(SHOP, saved(content))
    assert (result.valid, result.objective, result.violations[0].kind) == (False, None, kind)


@pytest.mark.parametrize(
    "content",
    [
        *("0 4 6\n0 4\n", "0 4 6\n", "0 4 6\n0 4 8\n0 4 9\n", "0 4 6 9\n0 4 8 9\n", "0 4 6 0 4"),
        *(
            "0 0\n4 4\n6 8\n",
            "12\n0\n4\n6\n0\n4\n8\n",
            "Job 0: 0 4 6\n",
            "1-2-1",
            "[[0, 4], [0, 4]]",
        ),
        *("0,1,2\n0,4,6\n", ",0,1\n0,0,4\n1,0,4\n"),
        *('{"permutation": [0, 0]}', '{"job_sequences": [[0, 1], [1], [0, 1]]}'),
        TABLE.replace("1,2,2,8,11\n", ""),
    ],
)
def test_a_file_of_another_shape_is_bad_input(saved, content):
    with pytest.raises(InputError, match=r"file\.txt"):
        check(SHOP, saved(content))


def test_lists_of_another_shape_are_an_invalid_schedule():
    assert check(SHOP, [[0, 4, 6], [0, 4]]).violations[0].kind == "shape"


@pytest.mark.parametrize(
    ("instance", "name", "value"),
    [
        *(("shop", name, 8) for name in ("pandas-header.csv", "pandas-index.csv")),
        *(("shop", name, 8) for name in ("makespan-first.txt", "flat-starts.txt")),
        ("flow", "dashed-order.txt", 12),
    ],
)
def test_cases(instance, name, value):
    folder, problem = CASES / "reading", f"{instance.replace('shop', 'job')}shop"
    result = check(folder / f"{instance}.txt", folder / name, problem=problem)
    assert (result.valid, result.objective) == (True, value)


def test_a_wrapped_array_is_read_by_its_brackets(saved):
    instance = load("ta01")
    schedule, _ = some_schedule(instance, 1)
    for text in (str(np.array(schedule.starts)), repr(np.array(schedule.starts, float))):
        assert check(instance, saved(text)).schedule == schedule


def test_a_file_that_is_valid_in_another_layout_is_not_called_invalid(saved):
    instance = load("ft06")
    schedule, _ = some_schedule(instance, 1)
    by_machine = [
        [row[job.machines.index(machine)] for machine in range(6)]
        for job, row in zip(instance.jobs, schedule.starts, strict=True)
    ]
    layouts = {"starts-by-machine": by_machine, "starts-transposed": np.transpose(schedule.starts)}
    for format, rows in layouts.items():
        path = saved(written(np.savetxt, rows))
        with pytest.raises(InputError, match=f"--schedule-format {format}"):
            check(instance, path)
        assert check(instance, path, schedule_format=format).schedule == schedule
        assert not check(instance, path, schedule_format="starts").valid


def test_a_schedule_below_the_headers_bound_is_noted(saved):
    instance = saved("lower bound: 9\n2 2\n0 3 1 4\n1 2 0 5\n", "shop.txt")
    assert "contradicts" in check(instance, [[0, 3], [0, 3]]).notes[-1]


def test_floats_are_rounded_only_when_unambiguous():
    schedule, notes = schedule_from_starts(np.array([[54.9999999, 3.0]]))
    assert (schedule.starts, notes) == (((55, 3),), ("rounded 1 start time, such as 54.9999999",))
    for time in (54.5, 54.99, float("nan"), True, None):
        with pytest.raises(InputError, match="job 0, operation 0"):
            schedule_from_starts([[time]])


def test_rows_with_two_readings_need_the_flag():
    instance = Instance((Job((0, 1), (1, 1)), Job((1, 0), (1, 1))))
    with pytest.raises(InputError, match=r"starts.*machine-orders"):
        check(instance, [[0, 1], [0, 1]])
    assert check(instance, [[0, 1], [0, 1]], schedule_format="starts").objective == 2
    assert check(instance, [[0, 1], [0, 1]], schedule_format="machine-orders").objective == 4


def test_claims_and_stated_objectives():
    assert check(SHOP, STARTS, claim=10.9999999)
    assert not check(SHOP, STARTS, claim=10)
    assert "states the objective 10" in check(SHOP, {"starts": STARTS, "objective": 10}).notes[-1]


def test_jobs_by_name():
    planner = load(CASES / "planner.csv")
    orders = [["Gehäuse", "Welle", "Flansch"], ["Welle", "Gehäuse"]]
    assert check(planner, orders, claim="6.5")
    with pytest.raises(InputError, match="no job 'Achse'"):
        check(planner, {"permutation": ["Achse", "Welle", "Flansch"]})
