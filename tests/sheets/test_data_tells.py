"""No wrong method passes on the data of today's sheets, and a saved sheet keeps its own."""

import re
from dataclasses import replace

import numpy as np
import pytest
from make_exercises import MASTERS, read

import ldcpf_edu as ld
from ldcpf_edu import checks
from ldcpf_edu.beyond.load_limits import load_limits
from ldcpf_edu.checks.catalogue import exercises_of, find_exercise, sheet_numbers
from ldcpf_checker.diagnosis.edits import edits_of
from ldcpf_checker.diagnosis.program import program_of
from ldcpf_checker.diagnosis.slips import COMMON
from ldcpf_checker.diagnosis.trace import Trace
from ldcpf_checker.diagnosis.typed_numbers import is_a_formula
from ldcpf_checker.exercise import Value
from ldcpf_checker.feedback import Status
from ldcpf_checker.function import Function
from ldcpf_checker.results import matches
from ldcpf_checker.running import copied, quietly
from ldcpf_checker.students import Identity
from ldcpf_sheets.sheet_12 import _other_ring_mw

ALL = [task for number in sheet_numbers() for task in exercises_of(number)]
VALUES = [task.later or task for task in ALL if isinstance(task, Value)]
FORMULAS = [task for task in VALUES if is_a_formula(program_of(task.right))]
REVISED = [task.id for task in VALUES if task.is_revised]
STUDENTS = [Identity("spring", f"student{n}") for n in range(40)]


def each(tasks):
    return pytest.mark.parametrize("task", tasks, ids=lambda task: task.id)


@pytest.fixture(autouse=True)
def new_learner():
    checks.session.reset()
    with quietly():
        yield
    checks.session.reset()


def passing_mistakes(task, inputs):
    wanted = task.right(**inputs)
    return [m.diagnosis for m in task.listed if matches(m.commit(**inputs), wanted, task.tol)]


@each(FORMULAS)
def test_no_listed_mistake_passes_on_published_or_drawn_numbers(task):
    for student in [Identity(), *STUDENTS]:
        assert not passing_mistakes(task, task.inputs_for(student)), student


@pytest.mark.slow
@each([task for task in VALUES if task not in FORMULAS])
def test_nor_does_one_where_each_takes_a_power_flow(task):
    for student in [Identity(), *STUDENTS[:6]]:
        assert not passing_mistakes(task, task.inputs_for(student)), student


@each(FORMULAS)
def test_no_plain_slip_hides_behind_the_published_numbers(task):
    """A slip that changes nothing on any draw either is no slip, but another way to the answer."""
    program = replace(program_of(task.right), longest_loop=200)
    draws = [task.inputs_for(student) for student in STUDENTS[:5]]
    hidden = []
    for edit in edits_of(program, Trace(program, task.data), undoing=False):
        kinds = "a sign|a factor|a term|a square|an absolute|axis|a division|right variable"
        if edit.rarity <= COMMON and re.search(kinds, edit.words):
            edited = program.edited(edit.splices)
            published, *drawn = (
                matches(edited.run(inputs).result, task.right(**inputs), task.tol)
                for inputs in (task.data, *draws)
            )
            if published and not any(drawn):
                hidden.append(f"{edit.places[0].text}: {edit.words}")
    assert not hidden


@each([task for task in ALL if isinstance(task, Function)])
def test_no_listed_mistake_passes_all_of_anyones_trials(task):
    def passes(mistake, trial):
        inputs = trial.inputs.values()
        return not task._fault(mistake.commit(*map(copied, inputs)), task.right(*inputs), trial)

    for student in [Identity(), *STUDENTS[:2]]:
        for hidden in (False, True):
            trials = task.trials_for(Identity(student.seed, student.student, hidden))
            for mistake in filter(None, [task.starter, *task.listed]):
                assert not all(passes(mistake, trial) for trial in trials), mistake.diagnosis


def test_the_sheets_ask_for_the_revised_data():
    text = "\n".join(cell.source for path in MASTERS for cell in read(path).cells)
    assert re.findall(r'my_data\("([\d.]+)", edition=2\)', text) == REVISED


@pytest.mark.slow
@pytest.mark.parametrize(("r", "x", "middle"), [(0.05, 0.21, 1), (0.03, 0.28, 2)])
def test_the_table_of_the_other_rings_agrees_with_the_certificate(r, x, middle):
    limits = load_limits(ld.Network(ld.ring([-0.5, -0.5], r, [x, middle * x, x])))
    np.testing.assert_allclose(_other_ring_mw(r, x, middle), 100 * np.array(limits[:2]), atol=1)


def status(name, answer):
    return find_exercise(name).assess(answer, Identity(hidden=True)).status


def test_the_two_methods_that_the_first_data_let_through_fail():
    line = ld.my_data("01.2", edition=2)
    cosine = np.cos(np.radians(line.angle))
    without_g = 100 * (line.V1**2 + line.V2**2 - 2 * line.V1 * line.V2 * cosine)
    assert "factor g is missing" in find_exercise("01.2").assess(without_g, Identity()).cause
    chain = ld.my_data("05.1", edition=2)
    net = ld.Network(
        ld.chain([chain.P_1, chain.P_2], *impedances([chain.g, chain.g_far], chain.b)), "flat"
    )
    H, certificate = abs(ld.loss_matrix(net)), ld.certify(net)
    assert status("05.1", [certificate.gamma, certificate.rho]) is Status.RIGHT
    assert status("05.1", [certificate.gamma, H.sum(axis=0).max()]) is Status.WRONG


def impedances(g, b):
    z = 1 / (np.array(g) - 1j * b)
    return z.real, z.imag


def test_a_check_goes_by_the_edition_that_the_sheet_asked_for():
    first, second = 7.8, 21.4
    # In a new kernel, a typed answer may be checked before the cell with the data has run.
    assert status("01.2", first) is status("01.2", second) is Status.RIGHT
    ld.my_data("01.2")
    assert (status("01.2", first), status("01.2", second)) == (Status.RIGHT, Status.WRONG)
    ld.my_data("01.2", edition=2)
    assert (status("01.2", first), status("01.2", second)) == (Status.WRONG, Status.RIGHT)
    with pytest.raises(ld.CaseError, match="no edition 3"):
        ld.my_data("01.2", edition=3)


def test_a_laplacian_that_loses_a_parallel_branch_fails_for_everyone():
    def overwriting(A, b, vm, slack):
        L = np.zeros((len(A), len(A)))
        for k, (i, j) in enumerate(np.nonzero(column)[0] for column in A.T):
            L[[i, j], [i, j]] += vm[i] * vm[j] * b[k]
            L[i, j] = L[j, i] = -vm[i] * vm[j] * b[k]
        return np.delete(np.delete(L, slack, 0), slack, 1)

    task = find_exercise("03.3")
    for student in [Identity(), *STUDENTS[:10]]:
        pairs = [
            (overwriting(**t.inputs), task.right(**t.inputs)) for t in task.trials_for(student)
        ]
        assert not all(np.allclose(*pair) for pair in pairs)
