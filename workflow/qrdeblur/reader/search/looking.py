"""The third stage: the lattice network looks at a candidate's modules. Each look that fails leaves guesses to fit."""

from dataclasses import replace

from numpy.typing import NDArray

from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.fit.surfaces import first_warp
from qrdeblur.reader.lattice.look import MARGIN, Look, look
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.search import fitting
from qrdeblur.reader.search.agenda import Steps, Task
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.search.chances import Clues
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.solution import Solution

SMOOTHINGS = (4.0, 2.5, 1.5)  # modules, of the mesh before each further look; the first is the roughest
SURELY_FLAT, SURELY_BENT = 0.35, 0.8  # modules by which a mesh wavers


def first_look(search: Search, candidate: Candidate) -> Steps[bool]:
    """Whether it reads the code."""
    mesh, margin = first_mesh(candidate.detection)
    yield candidate.bid("look", _work(mesh), interest=candidate.pointed)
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


def first_mesh(detection: Detection) -> tuple[NDArray, int]:
    """The mesh of the examiner's outline and bend, and its margin. A dense code's outline is out by more modules."""
    guess = detection.guess(detection.quad, detection.scale, False, 0)
    warp = first_warp(guess, MARGIN + 1 + guess.size // 30)
    return warp.points(warp.steps(1)), warp.margin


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


def guess_of(seen: Look, detection: Detection) -> Guess:
    blur = detection.blur * len(seen.evidence)
    return Guess(seen.corners, seen.version, seen.inverted, seen.likeness, blur, shifts=seen.shifts)


def guesses_of(seen: Look, detection: Detection) -> list[Guess]:
    """Under blur a mesh wavers, and a flat label is better fitted as flat."""
    bent, (corners, waver) = guess_of(seen, detection), seen.flattened()
    flat = replace(bent, corners=corners, shifts=None)
    return [flat] * (waver < SURELY_BENT) + [bent] * (waver > SURELY_FLAT)
