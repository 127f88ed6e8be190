"""Flexible shops through audits, studies, references and charts."""

import json
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings

import shopproof
from shopproof import Instance, Schedule, testing
from shopproof.compare.audit.cases import make_case
from shopproof.core import Feature
from shopproof.core.solver import features_of
from support.brute_force import optimum
from support.commands import ROOT
from support.tiny import FLEXIBLE

SAMPLE = ROOT / "tests/samples/flexible-6x4.fjs"


@shopproof.declare(problems="flexible", objectives="all, total-completion", features="all")
def on_the_fastest(instance):
    """Takes the fastest machines for granted, and then gives the value as a bound."""
    return {"lower_bound": optimum(instance.assigned([job.machines for job in instance.jobs]))}


def test_an_audit_catches_shrinks_and_replays(tmp_path):
    result = shopproof.audit(on_the_fastest, cases=12, objectives="makespan", out=tmp_path)
    (failure,) = result.failures
    assert failure.kind == "bound-too-high"
    assert failure.instance.operation_count <= 4
    assert "best machines" in failure.describe() and ")|(" in failure.describe()
    assert shopproof.check(failure.folder / "instance.json", failure.folder / "witness.json").valid
    assert not shopproof.audit(on_the_fastest, replay=failure.folder).passed


def test_the_prover_passes_an_audit():
    result = shopproof.audit("prover", cases=30, problems="flexible", time_limit=0.3)
    assert (result.passed, result.cases) == (True, 30)


@pytest.mark.parametrize("feature", [None, Feature.ZERO_LENGTHS, Feature.LARGE_VALUES])
def test_cases_have_choices_and_only_the_declared_features(feature):
    support = replace(FLEXIBLE, features=frozenset([feature] if feature else []))
    shops = [make_case(0, index, support).instance for index in range(100)]
    assert frozenset().union(*map(features_of, shops)) == support.features
    assert sum(any(job.choices for job in shop.jobs) for shop in shops) > 60


@settings(max_examples=15)
@given(testing.instances(problems="flexible", objectives="total-completion", max_jobs=3))
def test_the_strategy_and_the_assertion_take_them(instance):
    testing.assert_sound("prover", instance)


def test_a_study_keeps_the_machines_and_serves_as_a_reference(tmp_path):
    study, options = tmp_path / "study", {"params": {"tabu.iterations": 50}}
    first = shopproof.compare(SAMPLE, ["prover", "tabu"], out=study, **options).instances[0]
    report = shopproof.report(study)
    assert report.instances[0].schedule == first.schedule and first.schedule.machines
    assert not report.damage
    later = shopproof.compare(SAMPLE, ["neh"], references=study).instances[0]
    assert (later.status, later.upper_bound) == ("optimal", first.upper_bound)
    assert json.dumps(later.to_json()["schedule"]["machines"])


def test_a_chart_draws_each_operation_on_its_chosen_machine():
    shop = Instance.from_options([[{0: 3, 1: 5}]], machine_names=("Saw", "Mill"))
    for machine, end in enumerate((3, 5)):
        chart = shopproof.gantt(shop, Schedule([[0]], [[machine]]))
        y = float(re.search(rf'<rect [^>]*y="([\d.]+)"[^>]*><title>[^<]*0 to {end}<', chart)[1])
        rows = [
            float(re.search(rf'y="([\d.]+)"[^>]*>{name}<', chart)[1]) for name in ("Saw", "Mill")
        ]
        assert sum(row < y for row in rows) == machine


@pytest.mark.parametrize(("machines", "value"), [(', "machines": [[1]]', 5), ("", None)])
def test_a_program_names_its_machines_or_fails_without_a_finding(machines, value):
    command = shopproof.Command(f"""echo '{{"starts": [[0]]{machines}}}'""")
    run = shopproof.solve(Instance.from_options([[{0: 3, 1: 5}]]), command)
    assert (run.objective, run.findings) == (value, ())
    assert value or "has no `machines`" in run.reason
