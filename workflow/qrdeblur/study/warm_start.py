"""Start local jobs from a process that has the libraries loaded. Importing them would take a fifth of the study.

A job starts afresh, as Snakemake would start it, if it runs a user's code, has several threads, or has an
environment of its own. So does every job on a cluster's nodes, and on systems where forking is unsafe.
"""

import atexit
import os
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from qrdeblur.study import fork_server
from qrdeblur.study.stamps import Call

# Those that Snakemake sets to a job's threads.
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "GOTO_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_SPECIAL = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")


class Forks:
    """Runs Python scripts, each in its own process. The server starts with the first of them."""

    def __init__(self) -> None:
        self._requests, self._theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._server: subprocess.Popen | None = None
        self._lock = threading.Lock()

    def run(self, script: str) -> bool | None:
        """Whether the script succeeded, or None if it could not be started."""
        reading, writing = os.pipe()
        with os.fdopen(reading, "rb") as answer:
            with os.fdopen(writing, "wb"), self._lock, suppress(OSError):
                self._server = self._server or self._start()
                socket.send_fds(self._requests, [os.fsencode(script)], [writing])
            said = answer.read()
        return said.endswith(fork_server.SUCCEEDED) if said else None

    def close(self) -> None:
        self._requests.close()
        self._theirs.close()
        if self._server:
            self._server.wait()

    def _start(self) -> subprocess.Popen:
        with self._theirs:
            # With -P, a user's file that is named after a library does not hide it.
            command = [sys.executable, "-P", str(Path(fork_server.__file__)), str(self._theirs.fileno())]
            environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1")
            return subprocess.Popen(command, env=environment, pass_fds=[self._theirs.fileno()])


def start_jobs_warm() -> None:
    """Snakemake has no public way to choose how a script starts. Should its internals move, we only lose the time."""
    with suppress(ImportError, AttributeError, OSError):
        from snakemake import shell
        from snakemake.script import PythonScript

        if sys.platform != "linux":
            return
        afresh, forks, folder = PythonScript.execute_script, Forks(), Path.cwd()

        def execute_script(script: Any, fname: str, *arguments: Any, **keywords: Any) -> None:
            succeeded = forks.run(fname) if Path.cwd() == folder and is_plain(script) else None
            if succeeded is None:
                afresh(script, fname, *arguments, **keywords)
            elif not succeeded:  # An error that Snakemake raises itself is shown without a traceback.
                shell("exit 1  # The job failed, or was killed.")

        PythonScript.execute_script = execute_script
        atexit.register(forks.close)


def is_plain(script: Any) -> bool:
    """Whether Snakemake's `script` is a job of ours that any process with our libraries can run."""
    with suppress(AttributeError):
        call = script.params.call
        # A user's function is named as "file.py:name", and may count on being the first to import a library.
        ours = isinstance(call, Call) and ".py:" not in repr(call.arguments)
        return ours and script.threads == 1 and not any(getattr(script, name) for name in _SPECIAL)
    return False
