import shlex
import sys
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

import shopproof
from shopproof.compare.entrants.answers import MalformedAnswer, as_claim
from shopproof.compare.entrants.spec import resolve
from shopproof.core import InputError, Instance, Job, Solver
from support import faulty
from support.commands import FAULTY
from support.public import CASES

ONE_JOB = Instance.from_routes([[(0, 2), (1, 3)]])


def python(code, arguments="{instance}", **options):
    return shopproof.Command(f"{shlex.join([sys.executable, '-c', code])} {arguments}", **options)


def test_a_function_gets_what_it_names():
    def solver(instance, seed, time_limit, workers, delay=0, label="x"):
        stats = {"given": [seed, time_limit, workers, label]}
        return {"starts": np.array([[delay, delay + 2.0000001]]), "stats": stats}

    options = {"seed": 5, "time_limit": 7, "workers": 2, "params": {"delay": "4", "label": "1"}}
    run = shopproof.solve(ONE_JOB, solver, **options)
    assert (run.solver, run.objective, run.stats) == ("solver", 9, {"given": [5, 7, 2, "1"]})
    assert shopproof.solve(ONE_JOB, partial(solver, delay=1)).objective == 6


def test_a_solver_class_takes_parameters():
    @dataclass(frozen=True)
    class Late(Solver):
        delay: int = 0

        def solve(self, instance, context):
            return [[self.delay, self.delay + 2]]

    assert shopproof.solve(ONE_JOB, Late, params={"delay": "3"}).objective == 8


def test_a_solver_outside_its_declaration_is_skipped():
    solver = shopproof.declare(features="none", name="plain")(lambda instance: None)
    (verdict,) = shopproof.compare(CASES / "infeasible.csv", [solver]).instances
    assert (verdict.runs[0].solver, verdict.runs[0].outcome) == ("plain", "skipped")
    assert "deadlines" in verdict.runs[0].reason


def test_an_entry_point_is_a_solver(tmp_path, monkeypatch):
    (tmp_path / "their_solver.py").write_text("def solve(instance):\n    return [[1, 3]]\n")
    info = tmp_path / "theirs-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[shopproof.solvers]\ntheirs = their_solver:solve\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert shopproof.solve(ONE_JOB, "theirs").objective == 6
    assert "theirs" in [each.name for each in shopproof.solvers()]
    assert "their_solver" not in sys.modules


def test_plug_ins_corroborate_only_under_different_engines():
    def evidence(*engines):
        claim = {"lower_bound": 55}
        solvers = [shopproof.declare(engine=name)(lambda instance: claim) for name in engines]
        return shopproof.compare("ft06", solvers).instances[0].evidence

    assert evidence(None, None) == "claimed"
    assert evidence("mine", "yours") == "corroborated"


def test_a_plug_in_that_wraps_cp_sat_is_not_independent_of_it():
    def wrapper(instance):
        import ortools  # noqa: F401

    assert shopproof.solve(ONE_JOB, wrapper).engine == resolve("cpsat").engine


def test_the_version_follows_the_code_and_the_settings(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("def solve(instance): pass")
    before = resolve(f"{path}:solve").version
    assert resolve(f"{path}:solve").version == before
    path.write_text("def solve(instance): return None")
    assert resolve(f"{path}:solve").version != before
    assert resolve(faulty.Search()).version != resolve(faulty.Search("off by one")).version


def test_a_command_gets_text_and_its_placeholders_without_a_shell():
    code = """import json, sys
print("log {not json}"); print('{"progress": 1}')
stats = dict(text=open(sys.argv[1]).read().split(), rest=sys.argv[2:])
print(json.dumps(dict(starts=[[0, 2]], status="OPTIMAL", stats=stats), indent=2))
print("bye")"""
    command = python(code, "{instance} {time_limit} --seed={seed} '$HOME; *'")
    run = shopproof.solve(ONE_JOB, command, seed=3)
    assert (run.status, run.objective) == ("optimal", 5)
    assert run.stats == {"text": list("120213"), "rest": ["10", "--seed=3", "$HOME; *"]}


@pytest.mark.parametrize(("release", "input"), [(4, "text"), (0, "json")])
def test_a_command_gets_json_on_request_or_need(release, input):
    code = """import json, sys
start = json.load(sys.stdin)["jobs"][0].get("release", 0)
print(json.dumps(dict(starts=[[start]])))"""
    instance = Instance([Job([0], [2], release)])
    assert shopproof.solve(instance, python(code, "", input=input)).objective == release + 2


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("import sys; sys.exit('early\\n' * 999 + 'no licence')", ["status 1", "no licence"]),
        ("import sys; print('hm', file=sys.stderr)", ["printed no JSON", "hm"]),
        ("""print('{"starts": 7}')""", ["list of starts per job"]),
    ],
)
def test_a_failed_command_shows_the_end_of_its_stderr(code, words):
    run = shopproof.solve(ONE_JOB, python(code))
    assert run.status == "error"
    assert all(word in run.reason for word in words)
    assert len(run.reason) < 500


def test_a_command_that_overruns_keeps_its_last_schedule():
    code = """import time; print('{"starts": [[1, 3]]}', flush=True); time.sleep(600)"""
    run = shopproof.solve(ONE_JOB, python(code), time_limit=1)
    assert (run.outcome, run.objective) == ("overran", 6)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: resolve("cpsta"), "did you mean cpsat"),
        (lambda: resolve("absent.py:solve"), "no such file"),
        (lambda: resolve(7), "a solver is a name"),
        (lambda: resolve("milp-cbc", {"pairs": 1}), "has no parameter 'pairs': it has"),
        (lambda: resolve("milp-cbc", {"max_pairs": "many"}), "must be a whole number"),
        (lambda: resolve("milp-cbc", {"max_pairs": "-1"}), "at least 0"),
        (lambda: shopproof.Command("no-such-program {instance}"), "no such program"),
        (lambda: shopproof.Command("cat {instnace}"), "placeholder {instnace}"),
        (lambda: shopproof.Command("cat 'open"), "cannot be split"),
        (lambda: shopproof.declare(features="ragged, holidays"), "unknown feature 'holidays'"),
        (lambda: shopproof.audit(f"{FAULTY}:absent"), "nothing named 'absent'"),
    ],
)
def test_bad_solvers_get_a_clear_error(make, words):
    with pytest.raises(InputError) as error:
        make()
    assert words in str(error.value)


@pytest.mark.parametrize("answer", [5, "55", [1, 2], {"makespan": 5}, {"status": "great"}])
def test_what_is_no_answer_is_refused(answer):
    with pytest.raises(MalformedAnswer):
        as_claim(answer)


def test_only_floating_point_noise_is_rounded():
    claim = as_claim({"starts": [[54.9999999, 2.5]], "lower_bound": 55.0000001})
    assert (claim.schedule.starts, claim.lower_bound) == (((55, 2.5),), 55)
    assert as_claim({"lower_bound": 54.2}).lower_bound == 55
    assert as_claim({"lower_bound": float("-inf")}).lower_bound is None
