import os
import subprocess
import sys

import pytest

MODULE = """
from qrdeblur.compiled import compiled

@compiled(fastmath=True)
def twice(x):
    return 2 * x
"""
REPORT = "import m; print(m.twice({}), m.twice.stats.cache_hits.total())"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "m.py").write_text(MODULE)

    def start(argument, **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        command = [sys.executable, "-c", REPORT.format(argument)]
        return subprocess.Popen(
            command, cwd=tmp_path, env=inherited | variables, stdout=subprocess.PIPE, text=True
        )

    return start


def test_code_runs_with_nowhere_to_write(tmp_path, start):
    (tmp_path / "__pycache__").touch()  # A file in a folder's place stops even root.
    assert start(2, HOME=os.devnull, XDG_CACHE_HOME=os.devnull).communicate()[0] == "4 0\n"


def test_concurrent_jobs_keep_their_own_code_and_a_damaged_file_is_replaced(tmp_path, start):
    assert [job.communicate()[0] for job in [start(2), start(0.25)]] == ["4 0\n", "0.5 0\n"]
    damaged, _ = (tmp_path / "__pycache__").glob("*.nbc")
    damaged.write_bytes(damaged.read_bytes()[:200])
    assert start("2), m.twice(0.25").communicate()[0] == "4 0.5 1\n"
