"""Look for the codes that zxing-cpp left. Each method that yields bids is a task on one agenda.

Scanning a tile proposes places. Examining a place outlines it. The lattice network then looks at its modules, which
reads most codes. What is too blurred for that is fitted.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qrdeblur.forms.hint import Hint
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.fit.fitting import LONG_RADIUS, Fit, compile_once
from qrdeblur.reader.fit.solution import Solution
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.lattice.look import MARGIN, look
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.locate import detector, matching, tiling
from qrdeblur.reader.locate.detector import Proposal
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.results import Code
from qrdeblur.reader.search import attempt, hinting, looking
from qrdeblur.reader.search.agenda import Agenda, Bid, Task
from qrdeblur.reader.search.candidate import Candidate, Unblurring, clues_of
from qrdeblur.reader.search.chances import Clues, log_odds
from qrdeblur.reader.views import colour, interference
from qrdeblur.reader.views.smear import Smear

ALLOWANCE = 4000.0  # work for each picture, beside its scanning and the steps that give codes
FINDING_WORK = 40  # what it takes to come to a code, so that a sheet of hundreds is read whole
# The work of a step, as profiled: for each pixel that is scanned or loaded in colour, and for each whole step.
SCAN_WORK, LOADING_WORK = 1 / 14_000, 1 / 50_000
WORK = {"colour": 5, "unblur": 10, "waves": 30, "match": 30, "whole_waves": 45, "examiner_input": 0.7}

LEAST_WORTH = 2e-4  # chance for each unit of work, in scanning
# The least chance of a step at one place. It is low because the chances are those of simulated scenes, which
# underrate a long shot in a photograph.
LEAST_CHANCE = 0.002
THRIFT = 0.4  # A dear step must promise more, by this power of its work. At 1, no dense code would be tried.
PERSISTENCE = 15.0  # how much more a scan, or a step at a likely code, counts while nothing has been read
# So many places that gave no code raise the least chance by itself, up to a limit.
PATIENCE, MOST_CLUTTER = 18, 12

# The chances that a level of the pyramid holds a code which no coarser one shows, in grey and in colour alone.
LEVEL_CHANCE, COLOUR_CHANCE = 0.055, 0.004
FINEST_CHANCE = 0.0145  # The finest level adds only codes of under two pixels a module.
LONG_SHOT = 0.001  # the chance of a scan that pays only while nothing has been read
OVERPRINTED = 0.03  # that other inks hide a symbol whose required patterns are plain to the lattice network
# What stands in for the scanner's chance at a place that was not scanned, by where it came from.
SUSPECTED, POINTED, UNBLURRED, UNSTRIPED = 0.5, 0.7, 0.8, 0.9

MOST_EXAMINATIONS = 6
SETTLED = 0.025  # sides by which the examiner may still move a corner
# A cautious guess falls short, so between these doubts the examiner's step is lengthened by up to this share.
DOUBTS, OVERSHOOT = (0.015, 0.04), 0.75
LEAST_GUESS = 0.01  # the examiner's chance of a version, a turn and a polarity together
# Persistence is for fresh tries. A fit that has settled on wrong modules goes on looking hopeful, and stays there.
FRESH_ROUNDS, MOST_ROUNDS = 4, 16
MOST_UNBLURRINGS = 2  # in a row; each starts from the blur that a fit found in the last

APART, SAME_PLACE, SAME_OUTLINE = 0.3, 0.6, 0.93  # intersection over union; the last is about a module
INSET = 0.25  # the most of a code's area that another inside it can take, for both to be read
SMALLEST_INSET = 12  # the modules that it would make wrong: half of 5 × 5
# An unread code is reported if it is likely and its format words are convincing, or if it is sure and its guess plain.
LIKELY, CONVINCING, SURE, PLAIN_GUESS = 0.5, 0.75, 0.95, 0.65


class Exploration:
    """The search of one picture.

    Attributes:
        codes: Those that were taken, and those read since.
        solutions: That of each code read here.
    """

    def __init__(
        self,
        picture: Picture,
        seconds: float,
        max_codes: int | None,
        allowance: float,
        hint: Hint | None = None,
    ) -> None:
        self.agenda = Agenda(seconds, min(allowance, ALLOWANCE))
        self.picture, self.grey, self.max_codes = picture, Pyramid(picture.grey), max_codes
        self.hint = hint
        self.codes: list[Code] = []
        self.solutions: list[Solution] = []
        self.candidates: list[Candidate] = []
        self.places = 0
        self._taken: list[Quad] = []
        self._filled: list[Quad] = []

    def take(self, code: Code, *, flawless: bool) -> None:
        """Count a code as read. Unless it is `flawless`, a smaller one may be printed inside it."""
        self.codes.append(code)
        (self._filled if flawless else self._taken).append(np.array(code.corners))

    def run(self, pointed: list[Quad], suspected: list[Quad], *, everywhere: bool) -> None:
        """Codes are known to lie at `pointed`, and may lie at `suspected`."""
        for quad in pointed:
            self.agenda.add(self._examine(self.grey, Proposal(quads.clockwise(quad), 1.0), pointed=True))
        for quad in filter(quads.is_convex, suspected):
            self.agenda.add(self._examine(self.grey, Proposal(quads.clockwise(quad), SUSPECTED)))
        if everywhere:
            for level in range(len(self.grey.levels)):
                self.agenda.add(self._scan(level))
            self.agenda.add(self._load_colour())
            self.agenda.add(self._scan_through_waves())
        with np.errstate(all="ignore"):  # A fit to clutter may diverge, and its chance is then 0.
            self.agenda.run(self.is_worthwhile)

    def unread(self) -> list[Solution]:
        """The best fit of each code that was found but not read."""
        found: list[Solution] = []
        tried = [(*candidate.best, candidate) for candidate in self.candidates if candidate.best]
        for agreement, fit, candidate in sorted(tried, key=lambda entry: -entry[0]):
            corners = fit.warp.corners
            certain = candidate.pointed or (
                candidate.detection.chance > SURE and fit.guess.chance > PLAIN_GUESS
            )
            new = self._is_open(corners) and all(quads.overlap(corners, s.corners) < APART for s in found)
            if new and (certain or (agreement > CONVINCING and candidate.detection.chance > LIKELY)):
                found.append(Solution.of_fit(fit))
        return found

    @cached_property
    def _chroma(self) -> Pyramid | None:
        chroma = self.picture.chroma
        return None if chroma is None else Pyramid(chroma, scale=len(self.picture.grey) / len(chroma))

    @property
    def _has_read(self) -> bool:
        """The search is less thorough from then on, which a hint must not bring about."""
        return not all(code.hinted for code in self.codes)

    def is_worthwhile(self, bid: Bid) -> bool:
        if self.max_codes and len(self.codes) >= self.max_codes:
            return False
        chance = max(bid.chance, bid.interest) * (PERSISTENCE if bid.persistent and not self._has_read else 1)
        if bid.place is None:
            return chance > LEAST_WORTH * bid.work
        # Wallpaper and the like give place after place, and each that is no code speaks against the next.
        clutter = min(1 + self.places / (PATIENCE * (1 + len(self.solutions))), MOST_CLUTTER)
        return chance > LEAST_CHANCE * bid.work**THRIFT * clutter and self._is_open(bid.place)

    def _is_open(self, quad: Quad) -> bool:
        area = abs(quads.area(quad))
        closed = self._filled + [taken for taken in self._taken if area > INSET * abs(quads.area(taken))]
        return not any(quads.covered(quad, place) > 0.5 for place in closed)

    def _bid(self, step: str, candidate: Candidate, work: float, clues: Clues, interest: float = 0.0) -> Bid:
        is_likely = candidate.detection.chance > LIKELY
        return Bid(
            0, work, candidate.detection.quad, step, lambda: candidate.clues() | clues, interest, is_likely
        )

    def _scan(self, level: int) -> Task:
        image = self.grey.levels[level]
        for tile in tiling.tiles(self.grey, level):
            work = 1 + SCAN_WORK * tile.pixels
            yield Bid((LEVEL_CHANCE if level else FINEST_CHANCE) * tile.pixels / image.size, work)
            self.agenda.refund(work)
            for busy in tiling.busy_parts(self.grey, tile, self._filled, thorough=not self._has_read):
                shown = tiling.with_context(image, busy)
                for place in detector.scan(self.grey, busy, shown, thorough=not self._has_read):
                    if self._is_open(place.quad) and detector.has_texture(self.grey, place.quad):
                        self.places += 1
                        self.agenda.add(self._examine(self.grey, place))

    def _load_colour(self) -> Task:
        yield Bid(2 * COLOUR_CHANCE, 1 + LOADING_WORK * self.picture.grey.size)
        if self._chroma:
            for level in range(len(self._chroma.levels)):
                self.agenda.add(self._scan_colour(self._chroma, level))

    def _scan_colour(self, chroma: Pyramid, level: int) -> Task:
        image = chroma.levels[level]
        yield Bid(COLOUR_CHANCE, 1 + SCAN_WORK * image.size / 4)
        grey = self.grey.resized(image.shape[:2])
        for tile in tiling.tiles(chroma, level):
            shown = colour.hidden_detail(*(tiling.with_context(plane, tile) for plane in (grey, image)))
            if shown is not None:
                yield Bid(COLOUR_CHANCE, 1 + SCAN_WORK * tile.pixels)
                for place in detector.scan(chroma, tile, shown):
                    bid = Bid(place.chance / 2, WORK["colour"], place.quad, persistent=False)
                    self.agenda.add(self._examine_in_colour(place, bid))

    def _examine_in_colour(self, place: Proposal, bid: Bid) -> Task:
        yield bid
        if self._chroma and (view := colour.best_contrast(self.grey, self._chroma, place.quad)):
            self.agenda.add(self._examine(view, place))

    def _examine_own_ink(self, candidate: Candidate) -> Task:
        quad, seen = candidate.detection.quad, candidate.looks[0]
        yield Bid(OVERPRINTED * seen.likeness**4, WORK["colour"], quad, persistent=False)
        if self._chroma and (
            view := colour.own_ink(self.grey, self._chroma, quad, seen.inside, seen.version)
        ):
            self.agenda.add(self._examine(view, Proposal(quad, candidate.detection.chance)))

    def _examine_through_waves(self, candidate: Candidate) -> Task:
        yield self._bid("waves", candidate, WORK["waves"], {})
        if view := interference.without_waves(self.grey, candidate.detection.quad):
            self.agenda.add(self._examine(view, Proposal(candidate.detection.quad, UNSTRIPED)))

    def _scan_through_waves(self) -> Task:
        """Strong stripes over a whole screen can hide its code from the scanner."""
        yield Bid(LONG_SHOT, WORK["whole_waves"])
        if view := interference.without_waves(self.grey, self.grey.frame):
            for level in range(len(view.levels)):
                for place in detector.proposals(view, level):
                    self.agenda.add(self._examine(view, place))

    def _examine_unblurred(self, candidate: Candidate, fit: Fit | None = None) -> Task:
        """A long blur hides the version and the corners, so undo it: as a streak, or as a fit has found it.

        A fit learns the blur from the modules' texture, even when its guess is wrong.
        """
        detection, blurred = (
            candidate.detection,
            candidate.source.view if candidate.source else candidate.view,
        )
        yield self._bid("unblur", candidate, WORK["unblur"], attempt.clues(fit) if fit else {"streak": 1})
        if smear := fit.smear if fit else Smear.of_streak(blurred, detection.quad):
            view = smear.undone(
                blurred, detection.quad, float(quads.sides(detection.quad).mean()) / detection.size
            )
            source = Unblurring(blurred, smear, candidate.source.depth + 1 if candidate.source else 1)
            self.agenda.add(self._examine(view, Proposal(detection.quad, UNBLURRED), source=source))

    def _examine(
        self, view: Pyramid, place: Proposal, *, pointed: bool = False, source: Unblurring | None = None
    ) -> Task:
        """Examine again from each outline, since the examiner is best on a code that fills its view."""
        quad, step, clues, settled = place.quad, "examine", {"scanner": log_odds(place.chance)}, False
        for turn in range(1, MOST_EXAMINATIONS + 1):
            last = settled or turn == MOST_EXAMINATIONS
            turns = 4 if last and clues["examiner"] > 0 else 1
            yield Bid(0, WORK["examiner_input"] + turns, quad, step, clues.copy, pointed, persistent=False)
            if not pointed and any(
                s.view is view and quads.overlap(s.detection.quad, quad) > SAME_OUTLINE
                for s in self.candidates
            ):
                return
            detection = detector.examine(view, quad, turns, place.chance)
            if pointed and (detection.chance < LIKELY or quads.overlap(detection.quad, place.quad) < 0.5):
                detection = replace(
                    detection, quad=quad, chance=POINTED, versions=(detection.versions + 1 / 40) / 2
                )
            settled = np.abs(detection.quad - quad).max() < SETTLED * quads.sides(quad).mean()
            further = detection.quad + np.interp(detection.doubt, DOUBTS, (0, OVERSHOOT)) * (
                detection.quad - quad
            )
            quad, step = further if quads.is_convex(further) and not last else detection.quad, "examine_again"
            clues = clues | clues_of(detection) | {"settled": float(settled), "turn": turn}
            if last:
                break
        kin = (
            other.fits for other in self.candidates if quads.overlap(other.detection.quad, quad) > SAME_PLACE
        )
        sharpenings = MOST_UNBLURRINGS - (source.depth if source else 0)
        candidate = Candidate(view, detection, pointed, source, sharpenings, next(kin, []))
        self.candidates.append(candidate)
        if detection.is_smeared:
            self._try_the_rest(candidate)
        else:
            self.agenda.add(self._look(candidate))

    def _look(self, candidate: Candidate) -> Task:
        """The first look goes before all else at a candidate. Each further one looks through the last one's mesh."""
        detection, looks = candidate.detection, candidate.looks
        mesh, margin = looking.first_mesh(detection)
        bid = self._bid("look", candidate, looking.work_to_look(mesh), {}, candidate.pointed)
        for smoothing in (*looking.SMOOTHINGS, None):
            yield bid
            # Colour is dear to load, and most codes read without it.
            seen = look(
                candidate.view, self._chroma if looks and candidate.view is self.grey else None, mesh, margin
            )
            if is_sound := quads.is_convex(seen.corners) and quads.area(seen.corners) > 1:
                looks.append(seen)
                guess, symbol = looking.guess_of(seen, detection), correct(seen.evidence, seen.version)
                if self._read(Solution(candidate.view, guess, seen.evidence, symbol), bid.work * len(looks)):
                    return
                for guess in looking.guesses_of(seen, detection):
                    self.agenda.add(self._fit(candidate, guess, "looked_at"))
            if bid.step == "look":
                self._try_the_rest(candidate)
            if not (is_sound and smoothing):
                return
            mesh, margin = seen.smoothed(smoothing), MARGIN
            bid = self._bid("look_again", candidate, looking.work_to_look(mesh), looking.clues(looks))

    def _try_the_rest(self, candidate: Candidate) -> None:
        detection = candidate.detection
        for guess in detection.guesses(LEAST_GUESS, insist=candidate.pointed or detection.is_smeared):
            self.agenda.add(self._fit(candidate, guess, "examined"))
        self.agenda.add(self._match(candidate))
        if detection.is_smeared and not candidate.source:
            self.agenda.add(self._examine_unblurred(candidate))
        if candidate.view is self.grey:
            self.agenda.add(self._examine_through_waves(candidate))
            bid = self._bid("colour", candidate, WORK["colour"], {})
            self.agenda.add(self._examine_in_colour(Proposal(detection.quad, detection.chance), bid))
            if candidate.looks:
                self.agenda.add(self._examine_own_ink(candidate))

    def _match(self, candidate: Candidate) -> Task:
        """Under blur the network miscounts a dense code, whose finders and timing patterns still tell its version."""
        yield self._bid("match", candidate, WORK["match"], {})
        for guess in matching.matched_guesses(candidate.view, candidate.detection):
            self.agenda.add(self._fit(candidate, guess, "matched"))

    def _fit(self, candidate: Candidate, guess: Guess, origin: str) -> Task:
        view = candidate.view
        if candidate.source:
            view, smear, _ = candidate.source
            blur = smear.extent * guess.size / float(quads.sides(guess.corners).mean())
            guess = replace(guess, blur=blur, smear=smear, bend=None, shifts=None)
        clues = {origin: 1, "guess": log_odds(guess.chance), "meshed": guess.shifts is not None}

        def latest() -> Clues:  # A later look may have done better.
            return (
                candidate.clues()
                | clues
                | {"behind": (candidate.likeness - guess.chance) * (origin == "looked_at")}
            )

        # A first round is also wanted to advise it with a hint, and to show a code that cannot be read.
        is_plain = origin == "examined" and guess.chance > PLAIN_GUESS
        is_wanted = candidate.pointed or is_plain or (self.hint and candidate.detection.chance > LIKELY)
        interest, spent = guess.chance * bool(is_wanted), attempt.work_to_start(guess)
        yield self._bid("start", candidate, spent, {}, interest)._replace(clues=latest)
        if any(attempt.alike(guess, other) for other in candidate.guesses):
            return
        with self.agenda.paused():
            compile_once()
        candidate.guesses.append(guess)
        candidate.fits.append(fit := Fit(view, guess))
        fit.align()
        candidate.best = candidate.best or (0.0, fit)
        while fit.rounds < MOST_ROUNDS:
            work = attempt.work_of_round(fit)
            bid = self._bid("round", candidate, work, clues | attempt.clues(fit), interest * (not fit.rounds))
            yield bid if fit.rounds < FRESH_ROUNDS else bid._replace(persistent=False)
            spent += work
            fit.step()
            if self._read(Solution.of_fit(fit, correct(fit.evidence, guess.version)), spent):
                return
            if corrected := attempt.corrected_guess(fit):
                self.agenda.add(self._fit(candidate, corrected, "corrected"))
                return
            self._learn_from(candidate, fit)

    def _fit_with_hint(self, blind: Fit, hint: Hint) -> Task:
        if found := (yield from hinting.with_hint(blind, hint, self.agenda)):
            self._read(Solution.of_fit(*found), 0, hinted=True)

    def _read(self, solution: Solution, spent: float, *, hinted: bool = False) -> bool:
        """Whether it gives a code, in which case the work `spent` on it is not counted."""
        if solution.symbol is None or not (code := zxing.parse(solution.symbol, solution.corners)):
            return False
        if self._is_open(solution.corners):
            self.agenda.refund(spent + FINDING_WORK)
            self.solutions.append(solution)
            self.take(replace(code, hinted=hinted), flawless=solution.mended.sum() < SMALLEST_INSET)
        return True

    def _learn_from(self, candidate: Candidate, fit: Fit) -> None:
        """A round that gave no code may still point to a better guess."""
        agreement = attempt.agreement(fit)
        if not candidate.best or candidate.best[1] is fit or agreement > candidate.best[0]:
            candidate.best = agreement, fit
        if fit.rounds == 1 and self.hint:
            self.agenda.add(self._fit_with_hint(fit, self.hint))
        if fit.rounds == 2:
            for rival in attempt.rival_guesses(fit):
                self.agenda.add(self._fit(candidate, rival, "rival"))
            if fit.joint.blur.radius >= LONG_RADIUS and candidate.sharpenings:
                candidate.sharpenings -= 1
                self.agenda.add(self._examine_unblurred(candidate, fit))
