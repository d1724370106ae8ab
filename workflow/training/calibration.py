"""Fit the chances of the search's steps, on simulated scenes. `make calibration` runs it, after `make detector`.

The search is run with far more patience than usual. A step counts as a success if it, or any step that followed
from it, read a code. One whose hopeful sequel was still waiting when another read the code has not failed, and is
left out. Otherwise whatever is tried second would seem never to work.
"""

import json
import math
import multiprocessing
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from qrdeblur.reader.batch.jobs import use_one_thread
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.search import chances
from qrdeblur.reader.search.agenda import Agenda, Bid, Task
from qrdeblur.reader.search.route import explore
from qrdeblur.reader.search.state import Search
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.families import FAMILIES, LONG_BLURS, Family
from qrdeblur.simulate.scenes import Scene
from qrdeblur.simulate.surfaces import any_surface

SEED, SCENES = 7_000_002, 1800  # No test or benchmark draws from this.
PATIENCE, ALLOWANCE = 8.0, 1000.0  # by which each chance is multiplied; and work for each scene
LONG_ALLOWANCE, CORNER_ERROR = 3000.0, 0.5  # under a long blur; and modules by which a user's corners are off
HOPEFUL = 0.05  # the chance of a waiting step, above which its forerunners are not yet known to have failed
SPREAD = 1.5  # of the prior on a weight, for a clue of unit deviation
# Sheets would only repeat one situation, and tiny codes are drawn apart.
NAMED = [
    family
    for name, family in FAMILIES.items()
    if family.across == 1 and family.pitch[0] > 2 and name not in LONG_BLURS
]
OTHER_VIEWS = ("moire", "equal_brightness", "dither", "overprinted")
KINDS, LONG_KINDS = 18, range(12, 18)


@dataclass(eq=False)
class Taken:
    step: str
    clues: chances.Clues
    work: float
    cause: "Taken | None"
    success: bool = False
    cut_short: bool = False


def chain(step: Taken | None) -> Iterator[Taken]:
    while step:
        yield step
        step = step.cause


class Recorder(Agenda):
    def __init__(self, codes: list, allowance: float) -> None:
        super().__init__(math.inf, allowance)
        self.taken: list[Taken] = []
        self._codes, self._causes = codes, dict[Task, Taken | None]()

    def add(self, task: Task) -> None:
        self._causes[task] = self.taken[-1] if self.taken else None
        super().add(task)

    def waiting(self) -> Iterator[tuple[Bid, Taken | None]]:
        """Each bid in the queue, and the step that led to it."""
        return ((bid.renewed(), self._causes[task]) for *_, bid, task in self._queue)

    def take(self, bid: Bid, task: Task) -> None:
        before = len(self._codes)
        self.taken.append(
            step := Taken(bid.step, bid.clues() if bid.clues else {}, bid.work, self._causes[task])
        )
        super().take(bid, task)
        if len(self._codes) > before:
            for led in chain(step):
                led.success = True
            for waiting, cause in self.waiting():
                for led in chain(cause) if waiting.chance > HOPEFUL else ():
                    led.cut_short = True


class Patient(Search):
    def wants(self, bid: Bid) -> bool:
        return super().wants(
            bid._replace(chance=bid.chance * PATIENCE, persistent=False, rare=False) if bid.step else bid
        )


def scene(number: int) -> Scene:
    """Clutter, pages and rooms, scenes left to chance, small codes, named faults under more blur, and long blurs."""
    rng = np.random.default_rng([SEED, number])
    match number % KINDS:
        case 0:
            return any_scene(384, (25, 140), codes=False, smeared=rng.random() < 0.4, rng=rng)
        case 1 | 2:
            return any_surface(640, rng)
        case 3 | 4:
            return any_scene(256, (70, 170), rng=rng)
        case 5 | 6:
            return any_scene(112, (26, 70), crowded=True, rng=rng)
        case 7:
            return Family(exposure={"softness": rng.uniform(0.4, 0.8)}, pitch=(0.9, 1.6)).draw(rng)
        case 8:
            return FAMILIES[rng.choice(OTHER_VIEWS)].draw(rng)
        case kind if kind == LONG_KINDS[-1]:
            return any_scene(384, (60, 170), smeared=True, rng=rng)
        case kind if kind in LONG_KINDS:
            family = LONG_BLURS[
                rng.choice([*LONG_BLURS, "cramped_shake", "cramped_streak", "lurching_camera"])
            ]
            varied = {"ink": rng.uniform(0.02, 0.3), "version": int(rng.choice([1, 1, 1, 6]))}
            return replace(family, label=family.label | varied).draw(rng)
    family = NAMED[rng.integers(len(NAMED))] if rng.random() < 0.92 else FAMILIES["dense"]
    softness = rng.uniform(0.3, 0.75) * family.pitch[0]
    return replace(family, exposure=family.exposure | {"softness": softness}).draw(rng)


def pointed(drawn: Scene, number: int) -> list[NDArray]:
    """Corners as a user gives them, for one kind of scene."""
    rng = np.random.default_rng([SEED, number, 1])
    return [
        np.roll(code.corners, rng.choice([0, 0, 0, 1, 2, 3]), axis=0)
        + rng.normal(0, CORNER_ERROR * rng.random() * code.pose.side / code.label.size, (4, 2))
        for code in drawn.codes[: number % KINDS == LONG_KINDS[0]]
    ]


def steps_in(number: int) -> list[Taken]:
    drawn = scene(number)
    picture, corners = next(numbered_pages(drawn.picture)).picture, pointed(drawn, number)
    if zxing.easy_codes(picture.grey):
        return []
    search = Patient(picture, math.inf, len(drawn.codes) or None, ALLOWANCE)
    allowance = LONG_ALLOWANCE if number % KINDS in LONG_KINDS else ALLOWANCE
    search.agenda = recorder = Recorder(search.codes, allowance)
    explore(search, corners, [], everywhere=not corners)
    ended = (step for step in recorder.taken if step.step and (step.success or not step.cut_short))
    return [step for step in ended if np.isfinite(list(step.clues.values())).all()]


def fitted(steps: list[Taken]) -> chances.Clues:
    """Logistic regression, with a Gaussian prior that keeps a rare clue's weight small."""
    names = sorted({name for step in steps for name in step.clues})
    clues = np.array([[step.clues.get(name, 0) for name in names] for step in steps], float)
    mean, scale = clues.mean(axis=0), clues.std(axis=0) + 0.05
    design = np.c_[np.ones(len(steps)), (clues - mean) / scale]
    success = np.array([step.success for step in steps])
    # The steps of one fit share their outcome, so the prior counts for more than it would among independent ones.
    precision = np.r_[0.01, [4 / SPREAD**2] * len(names)]

    def cost(weights: NDArray) -> tuple[float, NDArray]:
        odds = design @ weights
        value = np.logaddexp(0, odds).sum() - odds @ success + precision @ weights**2 / 2
        return value, design.T @ (expit(odds) - success) + precision * weights

    constant, *weights = minimize(cost, np.zeros(len(precision)), jac=True).x
    weights = np.array(weights) / scale
    return dict(
        zip(["constant", *names], np.r_[constant - weights @ mean, weights].round(3).tolist(), strict=True)
    )


def main() -> None:
    use_one_thread()
    by_kind = defaultdict(list)
    with multiprocessing.Pool(2) as pool:
        for number, steps in enumerate(pool.imap(steps_in, range(SCENES), 5), 1):
            for step in steps:
                by_kind[step.step].append(step)
            if number % 100 == 0:
                print(number, "scenes", flush=True)
    for kind, steps in by_kind.items():
        print(f"{kind}: {sum(step.success for step in steps)} of {len(steps)} steps led to a code")
    weights = {kind: fitted(by_kind[kind]) for kind in sorted(by_kind)}
    chances.WEIGHTS.write_text(json.dumps(weights, indent=1) + "\n")


if __name__ == "__main__":
    main()
