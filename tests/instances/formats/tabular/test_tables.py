import pytest

from shopproof.core import InputError, Job
from shopproof.instances import expand, load
from support.public import CASES
from support.workbooks import workbook

PLANNER = (CASES / "planner.csv").read_text(encoding="utf-8")
JOBS = (
    Job((0, 1), (150, 225), name="Gehäuse"),
    Job((1, 0), (200, 50), release=100, deadline=400, name="Welle"),
    Job((0,), (300,), name="Flansch"),
)
HEADER = ["job", "machine", "duration"]


@pytest.mark.parametrize(
    "content",
    [
        PLANNER,
        PLANNER.encode("utf-8-sig"),
        PLANNER.encode("utf-16"),
        PLANNER.encode("cp1252"),
        PLANNER.encode().replace("ä".encode(), b"\xe4", 1),
        PLANNER.replace(",", ".").replace(";", ","),
        PLANNER.replace(";", "\t"),
        PLANNER.replace(";", " ; "),
        "sep=;\n" + PLANNER,
        PLANNER.replace(
            "Job;Step;Machine;Duration", "ORDER NO.;Op;Work center;Processing time (h)"
        ),
        PLANNER.replace("Flansch;10;Säge", "Flansch;10;SÄGE"),
        PLANNER.replace("Gehäuse;20", ";20"),
        PLANNER.replace(";10;", ";1,0E+01;").replace(";20;", ";2,0E+01;"),
        PLANNER.replace(";10;", ";Op9;").replace(";20;", ";Op10;"),
        PLANNER.replace("Deadline\n", "Deadline\n;;;h;h;h\n") + "Total;;;9,25;;\n",
        f"```csv\n{PLANNER}```\n",
        workbook(plan=[line.split(";") for line in PLANNER.splitlines()]),
    ],
    ids=lambda _: "",
)
def test_ways_to_save_one_table(read, content):
    instance = read(content)
    assert (instance.jobs, instance.time_scale) == (JOBS, 100)
    assert instance.machine_names == ("Säge", "Fräse")


def test_a_workbook_keeps_decimals_as_they_are_displayed(read):
    instance = read(workbook(plan=[HEADER, [1, "a", 0.1 + 0.2], [2, "a", 1.125]]))
    assert [job.durations for job in instance.jobs] == [(300,), (1125,)]
    assert [job.name for job in instance.jobs] == ["1", "2"]


def test_sheets_are_a_collection(saved):
    path = saved(workbook(a=[HEADER, ["x", "m", 1]], b=[HEADER, ["x", "m", 2]]), "plan.xlsx")
    assert [load(source).jobs[0].durations for source in expand(path)] == [(1,), (2,)]


def test_a_thousands_separator_is_never_guessed(read):
    table = "job;machine;duration\na;m;1.500\n"
    with pytest.raises(InputError, match=r"line 2.*decimal-point.*decimal-comma"):
        read(table)
    assert read(table, format="decimal-comma").jobs[0].durations == (1500,)
    assert read(table, format="decimal-point").jobs[0].durations == (15,)
    assert read(table + "b;m;0,5\n").jobs[0].durations == (15000,)


def test_an_operation_offered_on_two_machines_is_refused(read):
    with pytest.raises(InputError, match=r"line 3.*flexible job shop"):
        read("job,operation,machine,duration\na,cut,m1,3\na,cut,m2,4\n")


def test_unused_columns_and_ignored_due_dates_are_reported(read):
    notes = " ".join(read("job,machine,duration,price,due\na,m,1,2,3\n").notes)
    assert "columns not used: price" in notes
    assert "--objective weighted-tardiness" in notes


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("2,25", "-2,25", 4, "negative"),
        ("2,25", "", 4, "no duration"),
        ("2,25", "2:15", 4, "plain numbers"),
        ("2,25", "0,3333333333333", 4, "decimal places"),
        (";Fräse;2,25;0;", "", 4, "2 cells"),
        ("2,25;0;", "2,25;0;;9", 4, "7 cells"),
        ("Gehäuse;20", "Gehäuse;10", 4, "also on line 3"),
        ("Flansch;10;Säge", "Flansch;10;Säge+Fräse", 8, "several machines"),
        ("2;1;4", "2;1;5", 5, "belongs to the job"),
        ("Machine", "Where", 2, "no machine column"),
        ("Release", "Deadline", 2, "two columns"),
        ("Duration;Release", "Duration (min);Release (h)", None, "different units"),
    ],
)
def test_errors_name_line_and_cause(read, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(PLANNER.replace(old, new))
    assert caught.value.line == line
