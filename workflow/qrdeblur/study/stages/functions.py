"""Load and call a function that the config names. planning/digest.py looks for its helpers in the same places."""

import importlib.machinery
import importlib.util
import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.settings import Setup

_ROOT_PACKAGE = "qrdeblur_study"


def prepare(reference: str, setup: Setup | None = None) -> Callable[..., Any]:
    """A method or a reader, ready to call. What its set-up returns becomes its argument `model`."""
    with blaming(reference):
        function = load_function(reference)
    if not setup:
        return function
    with blaming(setup.reference):
        module = sys.modules[_module_name(Path(reference.rsplit(":", 1)[0]).resolve())]
        return partial(function, model=getattr(module, setup.reference.rsplit(":", 1)[1])(*setup.weights))


def load_function(reference: str) -> Callable[..., Any]:
    """The function named by "module:name" or "file.py:name"."""
    where, name = reference.rsplit(":", 1)
    if not where.endswith(".py"):
        return pkgutil.resolve_name(reference)
    file = Path(where).resolve()
    _put_on_path(file)
    spec = importlib.util.spec_from_file_location(_module_name(file), where)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


@contextmanager
def blaming(reference: str) -> Iterator[None]:
    """Report whatever is raised inside as a failure of that function, at its own file's line if there is one."""
    try:
        yield
    except (Exception, SystemExit) as error:  # A user's code can raise anything.
        frames = traceback.extract_tb(error.__traceback__)
        own = [
            frame for frame in frames if Path(frame.filename).name == Path(reference.rsplit(":", 1)[0]).name
        ]
        frame = (own or frames)[-1]
        raise QRDeblurError(
            f"{reference} failed at {frame.filename}, line {frame.lineno}: {error!r}"
        ) from None


def _put_on_path(file: Path) -> None:
    """The file's neighbours come first, as they do for a script, and then the modules in the study's folder."""
    folders = [str(file.parent), str(Path.cwd())]
    others = [entry for entry in sys.path if str(Path(entry).resolve()) not in folders]
    # A file named after the library that it wraps must not hide that library from itself.
    installed = importlib.machinery.PathFinder.find_spec(file.stem, others)
    sys.path[:] = [*others, *folders] if installed and installed.origin else [*folders, *others]


def _module_name(file: Path) -> str:
    return f"{_package_of(file)}.own_method"


def _package_of(file: Path) -> str:
    """A package for the file's relative imports, which may reach up to the study's folder."""
    root = Path.cwd()
    if not file.is_relative_to(root) or "." in "".join(file.parent.relative_to(root).parts):
        root = file.parent
    package = sys.modules[_ROOT_PACKAGE] = ModuleType(_ROOT_PACKAGE)
    package.__path__ = [str(root)]
    return ".".join((_ROOT_PACKAGE, *file.parent.relative_to(root).parts))
