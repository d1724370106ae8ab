"""The ends of what pyproject.toml allows, for installed.sh.

`floors` prints the lowest version of each dependency. `lowest` and `newest` print the path of a Python.
"""

import os
import re
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def floor(specifiers, name):
    floors = [each.version for each in specifiers if each.operator == ">="]
    return floors[0] if floors else sys.exit(f"pyproject.toml gives {name} no lowest version")


def floors():
    wanted = map(Requirement, chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()))
    return "\n".join(f"{each.name}=={floor(each.specifier, each.name)}" for each in wanted)


def pythons():
    """The allowed Pythons on the PATH and in pyenv, by version. pyenv's stand-ins for inactive ones fail."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = {}
    for folder in [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]:
        for path in folder.glob("python3.*"):
            if re.fullmatch(r"python3\.\d+", path.name) and path.name[6:] in SpecifierSet(
                PROJECT["requires-python"]
            ):
                done = subprocess.run([path, "--version"], capture_output=True, text=True)
                if release := re.fullmatch(r"Python ([\d.]+)\n", done.stdout):
                    found.setdefault(Version(release[1]), path)
    return found


def lowest():
    wanted = floor(SpecifierSet(PROJECT["requires-python"]), "Python")
    paths = (path for version, path in pythons().items() if version in SpecifierSet(f"=={wanted}.*"))
    return next(paths, None) or sys.exit(f"Python {wanted} is neither on the PATH nor in pyenv")


def newest():
    return max(pythons().items())[1]


if __name__ == "__main__":
    print({"floors": floors, "lowest": lowest, "newest": newest}[sys.argv[1]]())
