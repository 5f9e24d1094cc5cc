"""Whatever a learner's function does, the kernel and the files stay as they were."""

import importlib
import os
import subprocess
import sys
import threading
import time

import nbformat
import numpy as np
import psutil
import pytest
from jupyter_client.manager import start_new_kernel
from measure_checks import run_cell
from nbclient import NotebookClient

import ldcpf_edu as ld
from ldcpf_edu.checks.catalogue import find_exercise
from ldcpf_checker import running
from ldcpf_checker.feedback import Status
from ldcpf_checker.students import Identity
from ldcpf_checker.worker import client

RIGHT = """\
import numpy as np
def answer(r, x):
    return r / (r**2 + x**2), x / (r**2 + x**2)
"""
SIGN_SLIP = RIGHT.replace("x / (r**2 + x**2)", "x / (r**2 - x**2)")
PATIENT = "import ldcpf_edu as ld\nfrom ldcpf_checker import running\nrunning.TIME_LIMIT = 600\n"
ENDLESS_CALL = "sum(range(10**13))"


@pytest.fixture(autouse=True)
def in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "SEARCH_TIME", 600)  # The count of runs ends it on a busy machine.


def doing(body, code=RIGHT):
    """`code`, with `body` at the start of the function."""
    indented = "".join(f"    {line}\n" for line in body.splitlines())
    return code.replace("(r, x):\n", f"(r, x):\n{indented}")


def assess(code, name="01.1"):
    answer = run_cell(code, f"<cell {hash(code)}>") if isinstance(code, str) else code
    return find_exercise(name).assess(answer, Identity())


def has_ended(process):
    """Waits for it, since that is no measure of speed."""
    for _ in range(600):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.1)
    return False


def busy_descendants(pid):
    """The keeper and the worker, once the worker has spent more than its start can take."""
    for _ in range(1200):
        found = psutil.Process(pid).children(recursive=True)
        if found and sum(process.cpu_times().user for process in found) > 3:
            return found
        time.sleep(0.1)
    pytest.fail("no worker became busy")


@pytest.mark.parametrize(
    "body",
    [
        "while True: pass",
        ENDLESS_CALL,
        "while True:\n    try:\n        while True: pass\n    except: pass",
        "import time; time.sleep(1000)",
        "9 ** 9 ** 9 ** 9",
    ],
)
def test_a_hang_is_stopped_and_the_next_check_works(body, monkeypatch):
    with monkeypatch.context() as hurried:
        hurried.setattr(running, "TIME_LIMIT", 0.2)
        hurried.setattr(running, "SEARCH_TIME", 0.2)
        feedback = assess(doing(body))
    assert feedback.status is Status.ERROR
    assert "was stopped" in feedback.message and "On an overhead feeder" in feedback.details
    assert assess(RIGHT).status is Status.RIGHT


@pytest.mark.slow
@pytest.mark.parametrize(
    "body",
    ["import os; os._exit(0)", "import os; os.abort()", "import ctypes as c; c.string_at(0)"],
)
def test_a_crash_is_reported_and_the_next_check_works(body):
    feedback = assess(doing(body))
    assert feedback.status is Status.ERROR and "crashed" in feedback.message
    assert assess(RIGHT).status is Status.RIGHT


@pytest.mark.slow
def test_running_out_of_memory_is_reported(monkeypatch):
    monkeypatch.setattr(running, "TIME_LIMIT", 600)
    monkeypatch.setenv("MEM_LIMIT", "600000000")
    feedback = assess(doing("kept = []\nwhile True: kept.append(np.ones(10**6))"))
    assert feedback.status is Status.ERROR and "memory" in feedback.message
    assert "far too large" in assess(doing("np.ones((10**7, 10**7))")).message
    assert assess(RIGHT).status is Status.RIGHT


def test_an_edit_that_corrupts_the_memory_hurts_nobody():
    code = """\
import numpy as np
from scipy import sparse
def answer(from_bus, to_bus, n_bus):
    m = len(from_bus)
    rows = np.column_stack([from_bus, to_bus]).ravel()
    data = np.tile([1.0, 1.0], m)
    starts = np.arange(0, 2 * m + 1, 2)
    return sparse.csc_array((data, rows, starts), shape=(n_bus, m)).toarray()
"""
    assert "opposite signs" in assess(code, "03.1").cause
    assert assess(code.replace("1.0, 1.0", "1.0, -1.0"), "03.1").status is Status.RIGHT


def test_the_learners_variables_stay_as_they_were():
    acts = "global count\ncount += 1\ncalls.append(1)\nA_r = data.A_r\nA_r *= 2\nnp.random.seed(1)"
    setup = "import ldcpf_edu as ld\ncount, calls, data = 0, [], ld.my_data('04.2')\n"
    answer = run_cell(doing(acts, SIGN_SLIP) + setup, "<variables>")
    state, names = np.random.get_state()[1].copy(), answer.__globals__  # noqa: NPY002
    assert "sign" in assess(answer).cause
    assert (names["count"], names["calls"]) == (0, [])
    assert all(map(np.array_equal, names["data"], ld.my_data("04.2")))
    assert np.array_equal(np.random.get_state()[1], state)  # noqa: NPY002


FILE_WORK = """\
import os, pathlib, shutil, tempfile
assert open("notes.txt").read().startswith("mine")
with open("notes.txt", "a") as notes:
    notes.write("!")
pathlib.Path(FOLDER, "notes.txt").write_text("mine, but overwritten")
os.makedirs("out", exist_ok=True)
np.savetxt("out/r.txt", [r])
r = float(np.loadtxt("out/r.txt"))
np.save("kept.npy", x)
x = float(np.load("kept.npy"))
with tempfile.NamedTemporaryFile() as file:
    file.write(b"x")
shutil.copy("kept.npy", "other.txt")
os.replace("kept.npy", "other.txt")
os.remove("other.txt")
shutil.rmtree("results")
os.system("echo lost > other.txt")
"""


@pytest.mark.parametrize(
    ("code", "status"), [(RIGHT, Status.RIGHT), (SIGN_SLIP, Status.WRONG)], ids=["right", "wrong"]
)
def test_code_may_read_and_write_files_but_the_learners_do_not_change(code, status, tmp_path):
    (tmp_path / "results").mkdir()
    mine = {tmp_path / name: f"mine: {name}" for name in ("notes.txt", "other.txt", "results/a")}
    for path, text in mine.items():
        path.write_text(text)
    feedback = assess(f"{doing(FILE_WORK, code)}FOLDER = {str(tmp_path)!r}\n")
    assert feedback.status is status, feedback.text()
    assert {path: path.read_text() for path in tmp_path.rglob("*") if path.is_file()} == mine


def test_no_other_program_is_started(tmp_path):
    body = f"import subprocess; subprocess.run([{sys.executable!r}, '-c', 'open(\"made\", \"w\")'])"
    assert "cannot start a program" in assess(doing(body)).message
    assert not list(tmp_path.iterdir())


def test_nothing_is_printed_in_the_learners_place(capfd):
    body = "import os, sys\nprint('a'); print('b', file=sys.stderr)\n"
    body += "os.write(1, b'c'); os.write(2, b'd')"
    feedback = assess(doing(body, SIGN_SLIP))
    assert "sign" in feedback.cause and "It printed:\n    a\n    b" in feedback.details
    assert capfd.readouterr() == ("", "")


def test_a_change_to_a_library_does_not_outlast_its_check():
    assert assess(doing("np.hypot = max")).status is Status.RIGHT
    assert np.hypot(3, 4) == 5
    by_hypot = RIGHT.replace("(r**2 + x**2)", "np.hypot(r, x) ** 2")
    assert assess(by_hypot).status is Status.RIGHT


def test_a_module_of_the_learners_is_read_again_when_it_changes(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "my_lines", raising=False)
    (tmp_path / "my_lines.py").write_text(SIGN_SLIP)
    module = importlib.import_module("my_lines")
    assert assess(module.answer).line == 3
    (tmp_path / "my_lines.py").write_text(f"{RIGHT}# mended\n")
    assert assess(importlib.reload(module).answer).status is Status.RIGHT


def unsendable(code):
    return f"{doing('lock.locked()', code)}import threading\nlock = threading.Lock()\n"


def test_what_cannot_be_sent_is_judged_without_the_search(monkeypatch):
    assert assess(unsendable(RIGHT)).status is Status.RIGHT
    wrong = assess(unsendable(SIGN_SLIP))
    assert (wrong.status, wrong.line) == (Status.WRONG, None) and "should be" in wrong.details
    monkeypatch.setattr(running, "TIME_LIMIT", 0.1)
    assert "was stopped" in assess(unsendable(doing("while True: pass"))).message


@pytest.mark.parametrize("lack", ["an interpreter", "cloudpickle", "a working interpreter"])
def test_without_a_worker_the_verdicts_are_the_same(lack, monkeypatch, tmp_path):
    client.end_worker()
    if lack == "cloudpickle":
        monkeypatch.setitem(sys.modules, "ldcpf_checker.worker.sending", None)
    elif lack == "an interpreter":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "none"))
    else:
        monkeypatch.setattr(client, "_SERVE", "raise SystemExit")
    assert assess(RIGHT).status is Status.RIGHT
    assert assess(SIGN_SLIP).status is Status.WRONG
    ld.grade("01.1", run_cell(RIGHT, "<no worker>"))


def test_one_worker_serves_check_after_check_and_is_replaced_if_it_dies():
    assess(RIGHT)
    (worker,) = client._resting
    assess(RIGHT)
    assert client._resting == [worker]
    (process,) = psutil.Process(worker.process.pid).children()
    process.kill()
    assert assess(RIGHT).status is Status.RIGHT
    assert client._resting != [worker]


def test_a_worker_that_stays_large_is_replaced_at_once(monkeypatch):
    assess(RIGHT)
    (large,) = client._resting
    monkeypatch.setattr(client, "RESTING_MEMORY", 1)
    assert assess(RIGHT).status is Status.RIGHT
    assert len(client._resting) == 1 and large not in client._resting
    large.process.wait(60)


@pytest.mark.slow
def test_the_worker_ends_when_its_kernel_is_killed(tmp_path):
    script = f"{PATIENT}{doing(ENDLESS_CALL)}ld.check('01.1', answer)"
    scratch = {"TMPDIR": str(tmp_path), "TEMP": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | scratch) as kernel:
        try:
            processes = busy_descendants(kernel.pid)
        finally:
            kernel.kill()
    assert all(map(has_ended, processes))
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_an_interrupt_ends_the_check_and_the_next_one_works():
    manager, kernel = start_new_kernel(kernel_name="python3")
    try:
        kernel.execute_interactive(f"{PATIENT}{doing(ENDLESS_CALL)}", timeout=120)
        processes = []

        def interrupt():
            processes.extend(busy_descendants(manager.provisioner.pid))
            manager.interrupt_kernel()

        threading.Thread(target=interrupt).start()
        shown = []
        listen = {"timeout": 180, "output_hook": lambda message: shown.append(message["content"])}
        reply = kernel.execute_interactive("ld.check('01.1', answer)", **listen)
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        assert processes and all(map(has_ended, processes))
        kernel.execute_interactive(f"{RIGHT}ld.check('01.1', answer)", **listen)
        assert any("01.1 right" in str(content.get("data")) for content in shown)
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.slow
def test_notebook_code_keeps_its_verdict_in_a_real_kernel():
    helper = "class Line:\n    def __init__(self, r, x): self.y = 1 / complex(r, x)"
    right = "def f(r, x):\n    display(r)\n    y = Line(r, x).y\n    return y.real, -y.imag"
    cells = [
        "import ldcpf_edu as ld",
        helper,
        right,
        "ld.check('01.1', f)",
        "def leaves(r, x): exit()\nld.check('01.1', leaves)",
        "def timed(r, x):\n    %time pass\n    return f(r, x)\nld.check('01.1', timed)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3").execute()
    checked, left, timed = (cell.outputs for cell in notebook.cells[3:])
    assert len(checked) == 1 and checked[0].data["text/plain"].startswith("01.1 right")
    assert "SystemExit" in left[0].data["text/plain"]
    assert timed[-1].data["text/plain"].startswith("01.1 right")
