import os
import signal
from pathlib import Path

import pytest

from qrdeblur.reader.batch.pool import in_order

WORK = """
import os, signal
from pathlib import Path

def work(task):
    yield f"{task} begun"
    if task == "fatal" or (task == "unlucky" and not Path("spared").exists()):
        Path("spared" if task == "unlucky" else "tried").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    if task == "slow":
        signal.pause()
    if task == "last":
        Path("last").touch()
    yield f"{task} done"
"""


@pytest.fixture
def work(tmp_path, monkeypatch):
    """In a module that the workers can import."""
    (tmp_path / "pool_work.py").write_text(WORK)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return __import__("pool_work").work


def test_only_the_task_that_kills_its_workers_fails(work):
    items = [item for _, item in in_order(work, ["a", "fatal", "unlucky", "b"], 2, "died")]
    assert (
        ", ".join(items) == "a begun, a done, fatal begun, died, unlucky begun, unlucky done, b begun, b done"
    )


def test_ctrl_c_gives_what_was_waiting_behind_a_slow_task(work):
    def interrupt(*_):
        if Path("last").exists():
            signal.setitimer(signal.ITIMER_REAL, 0)
            os.kill(os.getpid(), signal.SIGINT)

    items = []
    handlers = {signal.SIGALRM: interrupt, signal.SIGINT: signal.default_int_handler}
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            items.extend(in_order(work, ["slow", "a", "last"], 2, "died"))
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    assert (1, "a done") in items
