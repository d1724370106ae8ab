import os
import subprocess
import sys
from pathlib import Path

import pytest

from qrdeblur.study import checksums
from qrdeblur.study.planning import digest
from studies import ROOT

# Each method returns the VALUE of the first file, which it reaches in its own way.
HELPERS = {
    "beside": {"methods/helper.py": "", "methods/m.py": "from helper import VALUE"},
    "in the study's folder": {"common.py": "", "methods/m.py": "from common import VALUE"},
    "named like a stage": {"methods/denoise.py": "", "methods/m.py": "from denoise import VALUE"},
    "named like the script": {"restore.py": "", "methods/m.py": "from restore import VALUE"},
    "named like a library": {"tqdm.py": "", "methods/m.py": "from tqdm import VALUE"},
    "relative": {"methods/helper.py": "", "methods/m.py": "from .helper import VALUE"},
    "relative, above": {"x.py": "", "methods/x.py": "VALUE = 0", "methods/m.py": "from ..x import VALUE"},
    "relative, in a package": {
        "lib/x.py": "",
        "lib/sub/x.py": "VALUE = 0",
        "lib/sub/y.py": "from ..x import VALUE",
        "methods/m.py": "from lib.sub.y import VALUE",
    },
    "a package's own file": {
        "lib/__init__.py": "",
        "lib/a.py": "",
        "methods/m.py": "import lib.a\nVALUE = lib.VALUE",
    },
    "a star": {
        "lib/a.py": "",
        "lib/__init__.py": "__all__ = ['a']",
        "methods/m.py": "from lib import *\nVALUE = a.VALUE",
    },
    "by name": {
        "lib/a.py": "",
        "methods/m.py": "import importlib\nVALUE = importlib.import_module('lib.' + 'a').VALUE",
    },
    "on a changed path": {
        "../lab/a.py": "",
        "methods/m.py": "import sys\nsys.path.append('../lab')\nfrom a import VALUE",
    },
    "on PYTHONPATH": {"../shared/lab/a.py": "", "methods/m.py": "from lab.a import VALUE"},
}


def watched(where):
    """What a new run of Snakemake would find for a function in that file or module."""
    checksums.sha256.cache_clear()
    return digest.software.__wrapped__(ROOT / "workflow/scripts/restore.py", (f"{where}:f",))


@pytest.mark.parametrize("way", HELPERS)
def test_the_helper_that_a_method_loads_is_the_one_that_is_watched(tmp_path, monkeypatch, way):
    (tmp_path / "study").mkdir()
    monkeypatch.chdir(tmp_path / "study")
    for name, text in HELPERS[way].items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\nf = lambda: VALUE" * (name == "methods/m.py"))
    monkeypatch.syspath_prepend(tmp_path / "shared")
    helper, method = Path(next(iter(HELPERS[way]))), Path("methods/m.py")
    before = watched(method)
    helper.write_text("VALUE = 42")
    assert watched(method) != before
    script = "from qrdeblur.study.stages.functions import *; assert load_function('methods/m.py:f')() == 42"
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(ROOT / "workflow"), str(tmp_path / "shared")])
    }
    subprocess.run([sys.executable, "-P", "-c", script], env=environment, check=True)


def test_other_files_and_the_folders_place_do_not_count(tmp_path, monkeypatch):
    digests = set()
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        Path("mine.py").write_text("import numpy, broken\nfrom qrdeblur.grid import estimate")
        Path("broken.py").write_text("def (")
        Path("other.py").write_text(name)
        digests.add(repr(watched("mine.py")))
    assert len(digests) == 1


def test_a_method_may_be_named_after_the_library_that_it_wraps(tmp_path):
    (tmp_path / "tqdm.py").write_text("from tqdm import trange as f")
    script = "from qrdeblur.study.stages.functions import *; load_function('tqdm.py:f')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_modules_weights_are_watched_and_other_packages_are_not(tmp_path, monkeypatch):
    monkeypatch.setattr(digest, "PACKAGE", tmp_path)
    for name in ("a/__init__.py", "a/net.py", "a/weights/net.onnx", "a/b/__init__.py", "a/b/other.onnx"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    digests = []
    for changed in ("a/b/__init__.py", "a/b/other.onnx", "a/weights/net.onnx"):
        (tmp_path / changed).write_text("1")
        digests.append(watched("qrdeblur.a.net"))
    assert digests[0] == digests[1] != digests[2]
