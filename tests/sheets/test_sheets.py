"""What must hold for every sheet in solutions/. One sheet: pytest tests/sheets -k 02"""

import ast
import re
from importlib import import_module
from inspect import getsource

import numpy as np
import pytest
from make_exercises import MASTERS, ROOT, problems_of, read

import ldcpf_edu as ld
from ldcpf_edu import checks
from ldcpf_edu.checks.catalogue import exercises_of, find_exercise, sheet_numbers
from ldcpf_checker import running
from ldcpf_checker.diagnosis import typed_numbers
from ldcpf_checker.diagnosis.program import Budget
from ldcpf_checker.exercise import Choice, Value
from ldcpf_checker.feedback import Status
from ldcpf_checker.function import Function
from ldcpf_checker.master_sheet import CHECK_CALL
from ldcpf_checker.results import UNITS
from ldcpf_checker.source import compiled
from ldcpf_checker.students import Identity
from ldcpf_checker.wrong_lines import combined, variant
from ldcpf_sheets.networks import trees

STUDENTS = [Identity("spring", f"student{n}", hidden=True) for n in range(4)]

every_sheet = pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
every_exercise = pytest.mark.parametrize(
    "exercise",
    [exercise for path in MASTERS for exercise in exercises_of(path.name[:2])],
    ids=lambda exercise: exercise.id,
)


@pytest.fixture(autouse=True)
def new_learner(monkeypatch, tmp_path):
    checks.session.reset()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NBGRADER_EXECUTION", "validate")  # No search: these tests are of the lists.


@pytest.fixture
def searching(monkeypatch):
    monkeypatch.delenv("NBGRADER_EXECUTION")
    monkeypatch.setattr(running, "SEARCH_TIME", 600)  # The count of runs ends it on a busy machine.


def run(path):
    """Run the code cells in order, and return the answer that each check was given."""
    names, answers = {}, {}
    for cell in read(path).cells:
        if cell.cell_type == "code":
            exec(compiled(cell.source, f"<{path.name} {cell.id}>"), names)
            answers |= {name: eval(code, names) for name, code in CHECK_CALL.findall(cell.source)}
    return answers


def answers_to(exercise):
    return import_module(f"answers.sheet_{exercise.id[:2]}")


def test_every_module_of_checks_has_its_sheet():
    assert sheet_numbers() == ["00", *(path.name[:2] for path in MASTERS)]  # 00 is the workshop's


@every_sheet
def test_the_blank_sheet_is_current_and_leaks_nothing(master):
    assert problems_of(master, write=False) == []


@every_sheet
def test_the_solution_passes(master, capsys):
    run(master)  # Its hidden tests raise on a wrong answer.
    count = len(exercises_of(master.name[:2]))
    assert 4 <= count <= 7
    assert f"{count} of {count} right" in ld.progress(master.name[:2]).title
    assert capsys.readouterr().err == ""


@pytest.mark.slow
@every_sheet
def test_the_blank_sheet_runs_to_the_end_and_earns_nothing(master, capsys, searching):
    answers = run(ROOT / "exercises" / master.name)
    printed = capsys.readouterr()
    assert printed.err == ""
    assert "Line " not in printed.out  # An untouched bug is not given away.
    for exercise in exercises_of(master.name[:2]):
        assert f"{exercise.id} still to do" in printed.out
        with pytest.raises(checks.WrongAnswer):
            ld.grade(exercise.id, answers[exercise.id])


def statements_of(function):
    return [ast.unparse(line) for line in function.body[bool(ast.get_docstring(function)) :]]


@pytest.mark.parametrize(
    "exercise",
    [task for n in sheet_numbers() for task in exercises_of(n) if getattr(task, "starter", None)],
    ids=lambda exercise: exercise.id,
)
def test_a_starter_is_the_faulty_function_that_the_sheet_shows(exercise):
    (sheet,) = (ROOT / "exercises").glob(f"{exercise.id[:2]}_*.ipynb")
    code = "\n".join(cell.source for cell in read(sheet).cells if cell.cell_type == "code")
    name = dict(CHECK_CALL.findall(code))[exercise.id]
    (shown,) = (node for node in ast.parse(code).body if getattr(node, "name", "") == name)
    (starter,) = ast.parse(getsource(exercise.starter.commit)).body
    assert statements_of(starter) == statements_of(shown)


@every_sheet
def test_the_links_of_a_sheet_lead_somewhere(master):
    text = "\n".join(cell.source for cell in read(master).cells if cell.cell_type == "markdown")
    targets = re.findall(r"\]\((\.\./[^)#]+)", text)
    assert f"../notebooks/{master.name}" in targets
    assert [target for target in targets if not (master.parent / target).exists()] == []


@every_sheet
def test_an_option_pasted_without_its_letter_counts_as_that_letter(master):
    text = "\n".join(cell.source for cell in read(master).cells)
    (choice,) = (task for task in exercises_of(master.name[:2]) if isinstance(task, Choice))
    options = re.findall(r"^- \*\*\((\w)\)\*\* (.*)$", text, re.MULTILINE)
    assert len(options) == 1 + len(choice.wrong)
    for letter, words in options:
        assert choice.assess(words, Identity()) == choice.assess(letter, Identity())


@pytest.mark.slow
@every_exercise
def test_wrong_answers_get_their_diagnosis(exercise):
    wrong = answers_to(exercise).WRONG[exercise.id]
    assert len(wrong) >= 3
    for answer, diagnosis in wrong:
        feedback = exercise.assess(answer, Identity())
        assert feedback.status in (Status.WRONG, Status.ERROR), diagnosis
        assert diagnosis in feedback.message
        with pytest.raises(checks.WrongAnswer):
            ld.grade(exercise.id, answer)


@pytest.mark.slow
@every_exercise
def test_differently_written_right_answers_pass(exercise):
    right = answers_to(exercise).RIGHT[exercise.id]
    assert right
    for answer in right:
        feedback = exercise.assess(answer, Identity())
        assert feedback.status is Status.RIGHT, feedback.text()
        ld.grade(exercise.id, answer)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "right", "slip", "kind"),
    [
        ("01.3", "g * V2**2", "g * V1**2", "variable"),
        ("02.2", "P1 - loss_share", "P1 + loss_share", "sign"),
        ("03.3", "np.delete(A, slack, axis=0)", "A[1:]", "fixed position"),
        ("03.4", "solve(A_r.T,", "solve(A_r,", "transpose"),
        ("03.7", "P[free] - L", "P[free] + L", "sign"),
        ("04.2", "V_r**2", "V_r", "square"),
        ("04.2", "(d_G * np.sqrt(1 - psi**2))", "d_G * np.sqrt(1 - psi**2)", "brackets"),
        ("05.4", "gamma / (1 - c)", "gamma * (1 - c)", "multiplying and dividing"),
        ("07.2", "carried + lost", "carried - lost", "sign"),
        ("07.6", "np.diag(d_B) + abs", "np.diag(d_B) - abs", "sign"),
        ("08.2", "difference - shift", "difference", "missing"),
        ("08.3", "P_r + A_r", "P_r - A_r", "sign"),
        ("10.2", "- A @ (w", "+ A @ (w", "sign"),
        ("11.2", "1 - d *", "1 + d *", "sign"),
    ],
)
def test_a_plain_slip_needs_no_entry_in_a_list(name, right, slip, kind, searching):
    cells = read(next(path for path in MASTERS if path.name[:2] == name[:2])).cells
    check = next(i for i, cell in enumerate(cells) if f'ld.check("{name}"' in cell.source)
    source, names = cells[check - 1].source, {"np": np}
    assert source.count(right) == 1
    exec(compiled(source.replace(right, slip), f"<{name} {slip}>"), names)
    function = names[CHECK_CALL.search(cells[check].source)[2]]
    feedback = find_exercise(name).assess(function, Identity())
    assert feedback.line == source.partition(right)[0].count("\n") + 1
    assert re.search(rf"^Line {feedback.line}\b.*{kind}", feedback.message, re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [
        ("01.2", 352.1, ["degrees to radians"]),
        ("08.1", 2400, ["degrees to radians"]),
        ("09.1", 12.955, ["square"]),
        ("02.6", [0.82, 0.18], ["V[1]", "slope at the start"]),
        ("09.6", [0.075, 0.8], ["base power only", "whole impedance"]),
    ],
)
def test_a_typed_slip_or_a_pair_needs_no_entry_in_a_list(name, typed, words, searching):
    cause = find_exercise(name).assess(typed, Identity()).cause
    assert [word for word in words if word not in cause] == []


def test_a_single_slip_is_found_before_time_goes_on_the_many_listed_mistakes(monkeypatch):
    monkeypatch.delenv("NBGRADER_EXECUTION")
    monkeypatch.setattr(typed_numbers, "Budget", lambda seconds: Budget(600, runs=800))
    assert "degrees to radians" in find_exercise("01.2", 2).assess(550.4, Identity()).cause


def test_a_wrong_line_replaces_follows_or_precedes():
    def method(x, y):
        total = x + y
        return 2 * total

    def with_lines(*lines):
        variants = [variant(method, line) for line in lines]
        return (combined(*variants) if len(lines) > 1 else variants[0])(3, 4)

    assert with_lines("total = x - y") == -2
    assert with_lines("total += 1") == 16
    assert with_lines("x = 10 * x; return total") == 34
    assert with_lines("total += 1", "y = 0") == 8
    assert combined(variant(method, "total += 1"), variant(method, "total = x")) is None
    with pytest.raises(ValueError, match="no place for z = 0"):
        variant(method, "z = 0")


def test_a_new_inverse_in_the_rank_one_update_earns_a_remark():
    exercise = find_exercise("11.2")

    def by_inverting(L_inv, a, d, y):
        return np.linalg.solve(np.linalg.inv(L_inv) - d * np.outer(a, a), y)

    feedback = exercise.assess(by_inverting, Identity())
    assert feedback.status is Status.RIGHT
    assert "calls solve and inv" in feedback.message
    assert "calls" not in exercise.assess(exercise.right, Identity()).message


@pytest.mark.slow
@pytest.mark.parametrize(("name", "guess"), [("02.4", 3.0), ("02.4", 140), ("09.1", 0.185)])
def test_a_guess_gets_no_diagnosis_and_is_not_called_near(name, guess, searching):
    assert "nor a slip" in find_exercise(name).assess(guess, Identity()).message


@pytest.mark.parametrize("seed", range(20))
def test_a_random_tree_is_general_enough_to_show_a_bug(seed):
    for net in trees(np.random.default_rng(seed)):
        ends = abs(net.A_r.toarray())
        assert 0 < net.case.slack[0] < net.case.n_bus - 1
        assert not np.array_equal(ends, ends.T)
        assert ends.sum(axis=1).max() > 1
        assert set(np.sign(np.linalg.solve(net.A_r.toarray(), ends[:, 0] ** 0))) == {-1, 1}


@pytest.mark.slow
@every_exercise
def test_each_listed_mistake_is_told_from_the_others(exercise):
    assert len(exercise.hints) >= 2
    if isinstance(exercise, Choice):
        assert exercise.right not in exercise.wrong
        return
    assert exercise.unit in UNITS
    for mistake in exercise.listed:
        answer = mistake.commit(**exercise.data) if isinstance(exercise, Value) else mistake.commit
        assert mistake.diagnosis in exercise.assess(answer, Identity()).message


@pytest.mark.slow
@every_exercise
def test_each_student_can_be_right_and_cannot_paste(exercise):
    if isinstance(exercise, Value):
        published = exercise.right(**exercise.data)
        for student in STUDENTS:
            own = exercise.right(**exercise.inputs_for(student))
            assert exercise.assess(own, student).status is Status.RIGHT
            assert exercise.assess(published, student).status is Status.WRONG
    elif isinstance(exercise, Function):
        visible, hidden = (exercise.trials_for(Identity(hidden=h)) for h in (False, True))
        assert len(visible) >= 3
        results = [
            [exercise.right(*trial.inputs.values()) for trial in trials]
            for trials in (visible, hidden)
        ]
        with np.printoptions(precision=12):
            assert repr(results[0]) != repr(results[1])
        assert exercise.assess(lambda *_: results[0][0], Identity()).status is Status.WRONG
        assert exercise.assess(exercise.right, STUDENTS[0]).status is Status.RIGHT
    else:
        assert exercise.assess(exercise.right, STUDENTS[0]).status is Status.RIGHT
