"""A process that imports the numerical libraries once, and forks for each job. warm_start.py talks to it.

It never sees a job's arguments, so each job still starts with nothing from any other.
"""

import gc
import os
import runpy
import signal
import socket
import sys
from contextlib import suppress
from importlib import import_module

STARTED, SUCCEEDED = b"s", b"k"
LIBRARIES = (
    "snakemake.iocontainers",
    "numpy.random",
    "scipy.fft",
    "numba.core.runtime.nrt",
    "numba.np.arrayobj",
    "cv2",
    "pandas",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "fontTools.subset",
    "PIL.PngImagePlugin",
    "qrcode",
    "zxingcpp",
    "pyzbar.pyzbar",
)


def serve(requests: socket.socket) -> None:
    """Each request is a script's path, and a pipe on which its job says that it has started, and succeeded."""
    # Ctrl-C ends the jobs, and they are waited for.
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    for name in LIBRARIES:
        with suppress(Exception):  # A job that needs it will say what is wrong.
            import_module(name)
    gc.freeze()  # A collection in a job would copy every page that it visits.
    while True:
        script, pipes, *_ = socket.recv_fds(requests, 4096, 1)
        if not script:
            break
        if not os.fork():
            requests.close()
            signal.signal(signal.SIGINT, on_interrupt)
            _run(os.fsdecode(script), pipes[0])
        os.close(pipes[0])
        _reap(os.WNOHANG)
    _reap(0)  # Only the time of jobs that were waited for counts towards Snakemake's.


def _run(script: str, pipe: int) -> None:
    """Never returns. A failure ends the process as it would end any script."""
    gc.enable()
    os.write(pipe, STARTED)
    runpy.run_path(script, run_name="__main__")
    sys.stdout.flush()
    os.write(pipe, SUCCEEDED)
    os._exit(0)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
