"""The worker's main loop. It imports NumPy only when `Scratch` is in place."""

import builtins
import importlib
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ldcpf_checker.worker.scratch import Scratch

#: The messages that end a job.
DONE, SPOILT, UNREADABLE = "done", "done, and unfit for another job", "unreadable"


class Report(NamedTuple):
    """What a job yields: its result so far, and the seconds that it may take until the next."""

    result: Any
    seconds: float


Job = Callable[[], Iterable[Report]]


def serve(scratch_folder: str) -> None:
    """Run each job that arrives on the standard input, and send its reports to the output."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):  # Compiled code may use these, and must not meet our messages.
        os.dup2(nowhere, stream)
    vars(builtins)["display"] = lambda *things, **_: print(*things)  # as in a notebook
    sys.dont_write_bytecode = True
    scratch, versions = Scratch(scratch_folder), dict[str, float]()
    importlib.import_module("ldcpf_checker.function")  # which every job needs, and is slow

    def send(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    while True:
        folder, sys.path[:], payload = pickle.load(requests)
        if any(_changed_at(file) != version for file, version in versions.items()):
            return  # The client starts another worker, which imports the new version.
        scratch.forget()
        try:
            os.chdir(folder)
            job: Job = pickle.loads(payload)
        except Exception:
            send(UNREADABLE)
            continue
        names = _public_names()
        for report in job():
            send(report)
        is_intact = all(module.get(name) is value for module, name, value in names)
        del job, payload, names
        files = (vars(module).get("__file__") for module in _modules())
        versions |= {file: _changed_at(file) for file in files if file and file not in versions}
        send(DONE if is_intact and threading.active_count() == 1 else SPOILT)


def _changed_at(file: str) -> float:
    try:
        return os.path.getmtime(file)
    except OSError:
        return 0


def _public_names() -> list[tuple[Any, str, Any]]:
    """What each module's names stand for. A slip such as `np.pi = 3` would outlast its job."""
    spaces = map(vars, _modules())
    return [(space, *item) for space in spaces for item in space.items() if item[0][0] != "_"]


def _modules() -> list[Any]:
    return [module for module in list(sys.modules.values()) if isinstance(module, type(sys))]
