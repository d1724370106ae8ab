import os
import subprocess
import sys

import numpy as np
import pytest

from qrdeblur.compiled import compiled
from qrdeblur.errors import NOTICE_VARIABLE

MODULE = """
from qrdeblur.compiled import compiled

@compiled(fastmath=True, inline="always")
def add(x, y):
    return x + y

@compiled(fastmath=True)
def twice(x):
    return add(x, x)
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "m.py").write_text(MODULE)

    def start(expression, before="", **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        environment = inherited | variables | {"NUMBA_DEBUG_CACHE": "1"}
        command = [sys.executable, "-c", f"import m, sys\n{before}\nprint({expression})"]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def result(job):
    """What a job printed, and how many functions it took from the cache."""
    output = job.communicate()[0]
    return output.splitlines()[-1], output.count("data loaded")


def test_numba_is_loaded_only_by_a_call(start):
    before = "import qrdeblur.grid, qrdeblur.paper.flow"
    assert (
        result(start("'numba' in sys.modules, m.twice(2), 'numba' in sys.modules", before))[0]
        == "False 4 True"
    )


def test_compiling_is_announced_once_and_loading_from_the_cache_is_not(start, capfd):
    for notices in (1, 0):
        assert result(start("m.twice(2), m.twice(0.5)", **{NOTICE_VARIABLE: "compiling"}))[0] == "4 1.0"
        assert capfd.readouterr().err == "compiling\n" * notices


def test_code_runs_with_nowhere_to_write(tmp_path, start):
    (tmp_path / "__pycache__").touch()  # A file in a folder's place stops even root.
    assert result(start("m.twice(2)", HOME=os.devnull, XDG_CACHE_HOME=os.devnull)) == ("4", 0)


def test_code_runs_on_a_full_disk(tmp_path, start):
    full = "import numba, resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))"
    assert result(start("m.twice(2)", full, PYTHONDONTWRITEBYTECODE="1")) == ("4", 0)
    assert not list(tmp_path.rglob("*.nbc"))


def test_concurrent_jobs_keep_their_own_code_and_a_damaged_file_is_replaced(tmp_path, start):
    assert [result(job) for job in [start("m.twice(2)"), start("m.twice(0.25)")]] == [("4", 0), ("0.5", 0)]
    assert len(list(tmp_path.rglob("*.nbi"))) == 2  # They had no index to fight over.
    damaged, _ = tmp_path.rglob("*.nbc")
    damaged.write_bytes(damaged.read_bytes()[:200])
    both = "m.twice(2), m.twice(0.25)"
    assert [result(start(both)) for _ in range(2)] == [("4 0.5", 1), ("4 0.5", 2)]


def test_each_type_and_layout_gets_its_own_code():
    @compiled()
    def last(arrays):
        return arrays[0][-1, -2]

    square = np.arange(16).reshape(4, 4)
    frozen = square / 4
    frozen.flags.writeable = False
    for array in (square, square.T, square[::2, ::2], frozen):
        assert last((array,)) == array[-1, -2]
