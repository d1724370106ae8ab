"""The third stage: the lattice network looks at a candidate's modules. Each look that fails leaves guesses to fit."""

from numpy.typing import NDArray

from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.fit.starts import first_mesh, guess_of, guesses_of
from qrdeblur.reader.lattice.look import Look, look
from qrdeblur.reader.search import fitting
from qrdeblur.reader.search.agenda import Steps, Task
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.search.chances import Clues
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.solution import Solution

SMOOTHINGS = (4.0, 2.5, 1.5)  # modules, of the mesh before each further look; the first is the roughest


def first_look(search: Search, candidate: Candidate) -> Steps[bool]:
    """Whether it reads the code."""
    mesh, margin = first_mesh(candidate.detection)
    yield candidate.bid("look", _work(mesh), interest=candidate.pointed)._replace(persistent=True)
    # Colour is dear to load, and most codes read without it.
    return _reads(search, candidate, look(candidate.view, None, mesh, margin))


def further_looks(search: Search, candidate: Candidate) -> Task:
    """Each through the last one's mesh."""
    looks = candidate.looks
    for count, smoothing in enumerate(SMOOTHINGS, 2):
        mesh = looks[-1].smoothed(smoothing)
        yield candidate.bid("look_again", _work(mesh), _clues(looks))
        seen = look(candidate.view, search.chroma if candidate.view is search.grey else None, mesh)
        if _reads(search, candidate, seen) or len(looks) < count:
            return


def _reads(search: Search, candidate: Candidate, seen: Look) -> bool:
    if not seen.is_sound:
        return False
    candidate.looks.append(seen)
    guess, symbol = guess_of(seen, candidate.detection), correct(seen.evidence, seen.version)
    if search.read(
        Solution(candidate.view, guess, seen.evidence, symbol), _work(seen.mesh) * len(candidate.looks)
    ):
        return True
    for guess in guesses_of(seen, candidate.detection):
        search.agenda.add(fitting.fit_guess(search, candidate, guess, "looked_at"))
    return False


def _work(mesh: NDArray) -> float:
    return 2 + 0.005 * len(mesh) ** 2


def _clues(looks: list[Look]) -> Clues:
    """Of the looks so far at a candidate."""
    return {
        "looks": len(looks),
        "last_likeness": looks[-1].likeness,
        "last_clarity": looks[-1].clarity,
        "progress": looks[-1].likeness - looks[-2:][0].likeness,
    }
