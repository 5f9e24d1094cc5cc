"""The kernel's side: runs a job in the worker, and starts and ends that process as needed."""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import Any

import psutil

from ldcpf_checker.worker.serving import DONE, SPOILT, UNREADABLE, Job, Report

STARTUP = 60.0  #: seconds until a job's first report; a crowded hub imports slowly
MOST_MEMORY = 2_000_000_000  #: bytes during a job, or less on a small machine
RESTING_MEMORY = 100_000_000  #: bytes; a worker that holds more after its job is ended
_POLL = 0.02  # seconds between looks at its memory, and at most until an interrupt is noticed
_SERVE = (
    "import sys; scratch = sys.argv.pop(); sys.path[:] = sys.argv[1:];"
    "from ldcpf_checker.worker.serving import serve; serve(scratch)"
)


class Ending(Enum):
    FINISHED = "finished"
    TOO_SLOW = "too slow"
    TOO_LARGE = "too large"
    CRASHED = "crashed"


class Unavailable(Exception):
    """The job cannot be sent, or no worker can start."""


class Worker:
    """A running worker and its keeper."""

    def __init__(self) -> None:
        keeper = [sys.executable, "-I", "-S", str(Path(__file__).with_name("keeper.py"))]
        self.process = subprocess.Popen(
            [*keeper, sys.executable, "-c", _SERVE, *_import_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"},
            # Out of reach of the signals that are meant for the kernel.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.messages: queue.Queue[Any] = queue.Queue()
        self.is_ready = True  #: for a job
        threading.Thread(target=self._listen, daemon=True).start()

    def run(self, payload: bytes) -> tuple[Any, Ending]:
        """The result in the job's latest report, or None, and how the job ended."""
        self.is_ready = False
        request = pickle.dumps((os.getcwd(), _import_path(), payload))
        assert self.process.stdin
        with suppress(OSError):  # If the worker has died, its output ends too.
            self.process.stdin.write(request)
            self.process.stdin.flush()
        result, deadline, allowed = None, time.monotonic() + STARTUP, _memory_allowed()
        while True:
            try:
                message = self.messages.get(timeout=_POLL)
            except queue.Empty:
                if self.memory() > allowed:
                    return result, Ending.TOO_LARGE
                if time.monotonic() > deadline:
                    return result, Ending.TOO_SLOW
                continue
            if isinstance(message, Report):
                result, deadline = message.result, time.monotonic() + message.seconds
            elif message in (DONE, SPOILT, UNREADABLE):
                self.is_ready = message == DONE and self.memory() < RESTING_MEMORY
                return result, Ending.FINISHED
            else:
                return result, Ending.CRASHED

    def memory(self) -> int:
        """The bytes that the worker holds, with any process that it has forked."""
        with suppress(psutil.Error):
            processes = psutil.Process(self.process.pid).children(recursive=True)
            return sum(process.memory_info().rss for process in processes)
        return 0

    def end(self) -> None:
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(Exception):
            while True:
                self.messages.put(pickle.load(replies))
        self.messages.put(None)
        self.process.wait()


_resting: list[Worker] = []  # at most one, unless threads check at the same time


def run(job: Job) -> tuple[Any, Ending]:
    """The result in the job's last report, and how it ended. Raises `Unavailable`."""
    try:
        from ldcpf_checker.worker.sending import pickled  # An old environment lacks cloudpickle.

        payload = pickled(job)
        is_used = bool(_resting)
        worker = _resting.pop() if is_used else Worker()
    except Exception as error:
        raise Unavailable from error
    try:
        result, ending = worker.run(payload)
    finally:  # After an interrupt too.
        if worker.is_ready:
            _resting.append(worker)
        else:
            worker.end()
    if is_used and ending is Ending.CRASHED and result is None:
        return run(job)  # It had ended before this job.
    if result is None:
        raise Unavailable
    if not _resting:
        with suppress(OSError):
            _resting.append(Worker())  # It gets ready while the learner reads.
    return result, ending


def resting_memory() -> int:
    """The bytes that are held between jobs."""
    return sum(worker.memory() for worker in _resting)


@atexit.register
def end_worker() -> None:
    """End the resting worker, if there is one. The next job starts another."""
    while _resting:
        _resting.pop().end()


def _import_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


def _memory_allowed() -> float:
    """Half of what is left, so that the system has no cause to end the kernel."""
    quota = os.environ.get("MEM_LIMIT", "")  # JupyterHub and Binder state the user's share.
    left = min(psutil.virtual_memory().available, int(quota) if quota.isdigit() else float("inf"))
    return min(MOST_MEMORY, left / 2)
