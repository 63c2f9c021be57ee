"""Which specs CI reruns, on a clock that the tests move."""

import math
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "checks"))

import check_results
from check_results import GRACE_SECONDS, PAPERS, Outcome, Rerun, all_reruns, part, run_until, schedule


def names(reruns):
    return {name for rerun in reruns for name in rerun.specs}


def not_reached(deadline, required, others, slowness):
    now = 0.0

    def run(rerun, seconds_left):
        nonlocal now
        now += min(slowness * rerun.seconds, seconds_left)
        return Outcome.SAME if slowness * rerun.seconds <= seconds_left else Outcome.OUT_OF_TIME

    outcomes = run_until(deadline, required, others, run, lambda: now)
    assert now <= deadline + GRACE_SECONDS
    return names(rerun for rerun, outcome in outcomes.items() if outcome is Outcome.OUT_OF_TIME)


def test_every_committed_result_is_rerun_and_the_papers_always():
    required, others = schedule(all_reruns(), set(), commit=5)
    assert names(required) == PAPERS
    assert names(required + others) == {path.parent.name for path in check_results.ROOT.glob("results/*/run.json")}


def test_a_spec_is_required_once_its_file_its_parent_or_its_results_change():
    def added(file):
        return names(schedule(all_reruns(), {file}, commit=0)[0]) - PAPERS

    assert added("results/holdout/summary.csv") == {"holdout"}
    assert added("experiments/expand.toml") == {"expand", "expand-other-graphs"}
    assert added("docs/expand.md") == set()


def test_each_other_spec_comes_first_for_some_commit():
    reruns = all_reruns()
    others = schedule(reruns, set(), commit=0)[1]
    assert [schedule(reruns, set(), commit)[1][0] for commit in range(len(others))] == others


def test_a_slow_machine_passes_over_what_cannot_end_in_time():
    required, others = [Rerun(("paper",), 100)], [Rerun(("long",), 200), Rerun(("short",), 20)]
    assert not_reached(400, required, others, slowness=1) == set()
    assert not_reached(400, required, others, slowness=3) == {"long"}
    assert not_reached(0, required, others, slowness=3) == {"long", "short"}
    assert not_reached(0, required, others, slowness=30) == {"paper", "long", "short"}
    assert not_reached(math.inf, required, others, slowness=30) == set()


def test_the_parts_hold_every_rerun_once():
    reruns = all_reruns()
    assert sorted(map(str, (rerun for number in (1, 2, 3) for rerun in part(reruns, number, 3)))) == sorted(
        map(str, reruns)
    )


def test_a_difference_and_a_run_past_its_time_are_told_apart(tmp_path, monkeypatch):
    program = tmp_path / "pprlab"
    monkeypatch.setattr(check_results, "PROGRAM", program)
    scripts = {
        "exit 0": Outcome.SAME,
        "exit 1": Outcome.DIFFERENT,
        "echo 'error: unknown key' >&2; exit 2": Outcome.DIFFERENT,
        "echo 'error: cora is not here' >&2; exit 2": Outcome.NO_DATA,
        "exec sleep 60": Outcome.OUT_OF_TIME,
    }
    for script, expected in scripts.items():
        program.write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        program.chmod(0o755)
        seconds_left = 0.1 if expected is Outcome.OUT_OF_TIME else math.inf
        assert check_results.check(Rerun(("smoke",), 1), seconds_left) is expected
