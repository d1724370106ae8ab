import json
import os
import resource
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from qrdeblur.study.stamps import Call
from qrdeblur.study.warm_start import Forks, is_plain
from studies import Study

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux alone")

REPORT = """
import json, os, sys
found = {"loaded": "pandas" in sys.modules, "marked": hasattr(sys, "mark"), "threads": os.environ["OMP_NUM_THREADS"]}
sys.mark = True
json.dump(found, file := open(__file__ + ".json", "w"))
file.close()
"""


@pytest.fixture
def forks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield (forks := Forks())
    forks.close()


def script(path, code):
    path.write_text(code)
    return str(path)


def test_jobs_find_the_libraries_loaded_and_nothing_of_each_other(forks, tmp_path):
    (tmp_path / "pandas.py").write_text("raise SystemExit('a file of the user hid the library')")
    scripts = [script(tmp_path / f"job {number}.py", REPORT) for number in range(12)]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(forks.run, scripts))
    reports = [json.loads(path.read_text()) for path in tmp_path.glob("*.json")]
    assert reports == [{"loaded": True, "marked": False, "threads": "1"}] * 12


def test_a_job_that_fails_or_is_killed_is_an_error_and_the_next_one_runs(forks, tmp_path, capfd):
    for code in ("raise SystemExit('no room')", "1 / 0", "import os; os.kill(os.getpid(), 9)"):
        assert forks.run(script(tmp_path / "job.py", code)) is False
    assert forks.run(script(tmp_path / "job.py", "print('well', end='')"))
    forks.close()
    printed = capfd.readouterr()
    assert (printed.out, "no room" in printed.err, "ZeroDivisionError" in printed.err) == ("well", True, True)


def test_without_the_server_a_job_is_left_to_snakemake(forks, tmp_path):
    assert forks.run(script(tmp_path / "job.py", "import os; os.kill(os.getppid(), 9)"))
    assert forks.run(script(tmp_path / "job.py", "open('ran', 'w')")) is None
    assert not (tmp_path / "ran").exists()


def test_a_jobs_use_of_the_machine_is_counted(forks, tmp_path):
    before, pages = resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt, 200_000
    touch = f"import mmap\nfor _ in range({pages}):\n    mmap.mmap(-1, {os.sysconf('SC_PAGESIZE')})[0] = 1"
    assert forks.run(script(tmp_path / "job.py", touch))
    forks.close()
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt - before > pages


@pytest.mark.parametrize(
    ("restorer", "changes", "plain"),
    [
        ("qrdeblur.grid.drawn:restore", {}, True),
        ("methods/median.py:restore", {}, False),
        ("qrdeblur.grid.drawn:restore", {"threads": 2}, False),
        ("qrdeblur.grid.drawn:restore", {"conda_env": "envs/own"}, False),
        ("qrdeblur.grid.drawn:restore", {"params": SimpleNamespace()}, False),
    ],
)
def test_only_our_own_plain_jobs_are_forked(restorer, changes, plain):
    (call := Call("stamp")).arguments = {"restorer": restorer}
    usual = dict.fromkeys(("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record"))
    job = SimpleNamespace(**usual | {"params": SimpleNamespace(call=call), "threads": 1} | changes)
    assert is_plain(job) == plain


def test_snakemake_starts_its_jobs_warm_and_reports_their_failure_without_a_traceback(tmp_path):
    study = Study.small(tmp_path)
    report = "import io, sys\nprint('warm:', 'pandas' in sys.modules)"
    study.edit("library/workflow/qrdeblur/study/stages/generate.py", "import io", report)
    assert "warm: True" in study.run("results/codes/code2.png")
    (tmp_path / "results/codes/code2.png").write_bytes(b"damaged")
    printed = study.run("results/work/printed/degraded.npz", fails=True)
    assert "code2.png is truncated or damaged" in printed
    assert '  File "' not in printed
