"""The blind set bears out the stated figures, and its answers keep their verdicts."""

import json
from collections import Counter

import pytest
from measure_checks import run_cell
from reference import DATA, ROOT

from ldcpf_edu import checks
from ldcpf_edu.checks.catalogue import find_exercise
from ldcpf_checker.feedback import Status
from ldcpf_checker.students import Identity

ROWS = json.loads((DATA / "blind_set" / "answers.json").read_text(encoding="utf-8"))


def test_the_manual_states_the_counts_of_the_verdicts():
    count = Counter(row["verdict"] for row in ROWS if not row["correct"])
    manual = " ".join((ROOT / "docs" / "feedback.md").read_text(encoding="utf-8").split())
    assert f"{count['true']} ({count['true'] / count.total():.1%}) got a true cause" in manual
    assert f"{count['symptom']} got a symptom, and {count['misleading']} was misled" in manual


@pytest.mark.slow
def test_exactly_the_right_answers_are_accepted(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NBGRADER_EXECUTION", "validate")  # No search: only verdicts are tested.
    for number, row in enumerate(ROWS):
        checks.session.reset()
        answer = run_cell(row["code"], f"<blind answer {number}>")
        status = find_exercise(row["exercise"]).assess(answer, Identity()).status
        assert (status is Status.RIGHT) == row["correct"], number
    checks.session.reset()
