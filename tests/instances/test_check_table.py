import json

import pytest
from typer.testing import CliRunner

from shopproof import InputError, certify, check_table, load
from shopproof.cli import app
from shopproof.instances import expand
from shopproof.instances.reading.hints import Hints
from shopproof.instances.reported import read_reported
from support.public import CASES


def test_values_below_a_proved_bound_are_flagged(saved):
    for name in ("planner.csv", "infeasible.csv"):
        saved((CASES / name).read_bytes(), name)
    rows = "ft06,54\nft06,55\nft06,55.5\nplanner.csv,6.49\nplanner.csv,6.5\ninfeasible.csv,7\n"
    result = CliRunner().invoke(app, ["check", "--table", str(saved(rows)), "--json"])
    assert result.exit_code == 1
    values = json.loads(result.stdout)["values"]
    assert [(row["standing"], row["proved_bound"]) for row in values[:5]] == [
        ("impossible", 55),
        ("optimal", 55),
        ("above the optimum", 55),
        ("impossible", 6.5),
        ("optimal", 6.5),
    ]
    assert (values[5]["standing"], values[5]["infeasible"]) == ("impossible", True)


def test_a_published_bound_is_no_evidence(saved):
    (row,) = check_table(saved("ta41,1925\n"), time_limit=0.05, workers=1)
    assert row.proved_bound < row.value < row.published[0]
    assert row.standing == "not refuted"


def test_a_reference_spares_the_proof(saved, monkeypatch):
    certificate = saved(certify("ft06", workers=1).certificate, "ft06.cert")
    monkeypatch.setattr("shopproof.api.check_table.certify", lambda *_, **__: 1 / 0)
    (row,) = check_table(saved("ft06,54\n"), references=certificate)
    assert (row.standing, row.proved_bound) == ("impossible", 55)


@pytest.mark.parametrize("name", ["Ta003", "tai003", "TA_003", "tfs3"])
def test_three_digits_name_taillards_flow_shops(name):
    assert load(name).name == "tfs003"
    assert load("ta03").problem == "jobshop"
    assert expand("ta001-ta003") == ["tfs001", "tfs002", "tfs003"]


def test_cases():
    (row,) = check_table(CASES / "reading/flowshop-names.csv")
    assert (row.instance, row.standing) == ("tfs003", "optimal")
    (row,) = read_reported(CASES / "reading/commented-row.csv")
    assert (row.source, row.value) == ("la01", 666)
    with pytest.raises(InputError, match=r"line 2.*--format decimal-comma"):
        read_reported(CASES / "reading/thousands-point.csv")
    (row,) = read_reported(CASES / "reading/thousands-point.csv", hints=Hints("decimal-comma"))
    assert row.value == 1222


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("instance,best\nta01,1.231\n", "line 2.*decimal-comma"),
        ("| instance | best |\n| ta01 | 1,231 |\n", "line 2.*decimal-point"),
        ("instance,size,best\nta03,20x5,1081\n", "line 2.*ta001 to ta120"),
        ("instance,n,m,best\nta03,20,5,1081\n", "line 2.*15x15 jobshop"),
        ("instance,best\nft06,-1\n", "line 2.*no result"),
        ("instance,best\nft06,0\n", "--ignore-line 2"),
        *((f"instance,{name}\nft06,3\n", "--column") for name in ("gap", "Best (%)", "LB", "TWT")),
    ],
)
def test_a_value_that_may_mean_something_else_is_never_impossible(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        check_table(saved(content))


def test_means_comments_and_sizes_need_no_flag(saved):
    rows = check_table(saved("# instance size best\n% old\n#ft06 6x6 50\nft06 6x6 55.333\n"))
    assert [(row.value, row.standing) for row in rows] == [(55.333, "above the optimum")]
