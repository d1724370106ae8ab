"""Take the frames of one scene in order, and hold no more of them than the last."""

import math
from dataclasses import replace

import numpy as np

from qrdeblur.forms.hint import Hint
from qrdeblur.reader.clip.effort import Effort
from qrdeblur.reader.clip.long_exposure import LongExposure
from qrdeblur.reader.clip.stack import is_in_view
from qrdeblur.reader.clip.track import LEAST_CHANCE, SURE, Fitted, Track
from qrdeblur.reader.clip.watch import Watch
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.reader.locate.detector import texture
from qrdeblur.reader.results import Code, Diagnosis, as_corners

MEMORY = 4.0  # seconds for which one hard code makes others likely
LEAST_SCORE = 0.3  # the scanner's, for a place that is examined
MOST_UNREAD = 24  # places that are followed at once
SAME_PLACE = 0.5  # intersection over union


class Tracker:
    """Reads each distinct code once.

    zxing-cpp sees every frame whole, and as far as the budget goes, each is searched as a still. Following
    places and averaging their frames only adds to that.

    Attributes:
        diagnoses: After `finish`, those of the codes that were found but never read, with their last corners.
    """

    def __init__(
        self,
        budget: float,
        corners: Quad | None = None,
        *,
        fit_all: bool = False,
        hint: Hint | None = None,
    ) -> None:
        """The arguments are `search`'s. A frame with no time has the whole budget, as a page does."""
        self.diagnoses: tuple[Diagnosis, ...] = ()
        self._corners, self._fit_all, self._effort = corners, fit_all, Effort(budget, hint)
        self._watch: Watch | None = None
        self._picture = Picture(np.zeros((1, 1), np.uint8))
        self._page, self._since_hard = 0, math.inf
        self._exposure, self._is_surveyed, self._has_skipped = LongExposure(), True, False
        self._time: float | None = None
        self._needed = 1  # frames, by the latest code that was read from a track
        self._easy: list[Code] = []  # what zxing-cpp read in the latest frame
        self._tracks: list[Track] = []
        self._given_up: list[tuple[Quad, Fitted]] = []
        self._read: set[object] = set()
        self._new: list[Code] = []
        self._fits: list[Fitted] = []

    @property
    def timed_out(self) -> bool:
        """Whether the budget cut any search short, or left frames unsearched while a code stayed unread."""
        return self._effort.timed_out or (self._has_skipped and bool(self.diagnoses))

    def feed(self, picture: Picture, page: int, time: float | None) -> list[Code]:
        """The codes that are newly read with this frame, which carry its `page` and `time`."""
        played = math.inf if time is None else 0.0 if self._time is None else max(time - self._time, 1e-3)
        before, grey, earlier = self._picture.grey, picture.grey, self._easy
        self._picture, self._page, self._time = picture, page, time
        self._since_hard += played
        if self._watch is None or self._watch.shape != grey.shape:
            self._watch = Watch(grey)
        else:
            self._watch.see(grey, played, self._read_places(), idle=self._is_idle)
        if time is None or not np.array_equal(grey, before):
            self._has_skipped |= not self._is_surveyed
            self._easy, self._is_surveyed = self._easy_codes(), False
        self._effort.resume(played)
        self._take_easy_codes()
        if self._effort.has_time():
            self._tracks += [
                Track.of_read(before, code) for code in earlier if self._has_slipped(code, before)
            ]
            self._follow(grey)
            if self._corners is None:
                self._discover(self._watch, grey)
            elif not self._easy and not self._tracks:
                self._tracks.append(Track(grey, quads.clockwise(self._corners), pointed=True))
            self._read_tracks(grey)
            if not self._is_surveyed and (
                time is None or self._effort.can_survey(in_doubt=self._is_in_doubt)
            ):
                self._survey_frame(whole=time is None)
            self._expose(grey)
        self._effort.pause()
        return self._take_new()

    def finish(self) -> list[Code]:
        """The codes that can only be read now that no frame is left."""
        self._effort.resume(0)
        for track in sorted(self._tracks, key=lambda track: -track.stack.count):
            self._close(track)
        if self._is_in_doubt and not self._is_surveyed:
            self._survey_frame(whole=True)
        if self._is_in_doubt and self._exposure.count > 1 and not self._exposure.is_due:
            self._survey(Picture(self._exposure.picture()), whole=True)
        self.diagnoses = tuple(
            replace(solution.diagnosis, corners=as_corners(quad))
            for quad, (_, solution) in self._given_up
            if solution.diagnosis
        )
        self._fits += [fitted for _, fitted in self._given_up if self._fit_all]
        return self._take_new()

    def take_fits(self) -> list[Fitted]:
        """With `fit_all`, a fit for each code read since the last call, and after `finish` for each unread one."""
        fits, self._fits = self._fits, []
        return fits

    @property
    def _pointed(self) -> Quad | None:
        """Where the code that the user pointed to has got to."""
        if self._corners is None:
            return None
        return [*map(outline, self._easy), *(track.quad for track in self._tracks), self._corners][0]

    def _easy_codes(self) -> list[Code]:
        codes, place = zxing.easy_codes(self._picture.grey), self._pointed
        return codes if place is None else [c for c in codes if quads.overlap(outline(c), place) > 0.3][:1]

    def _take_easy_codes(self) -> None:
        places = [outline(code) for code in self._easy]
        self._tracks = [track for track in self._tracks if not is_taken(track.quad, places)]
        for code in self._easy:
            self._report_easy(code, self._picture)

    def _report_easy(self, code: Code, picture: Picture) -> None:
        """With `fit_all`, zxing-cpp only points to a code."""
        if not self._fit_all or _identity(code) in self._read:
            self._report(code, None)
        elif found := self._effort.explore(picture, outline(code), math.inf, pointed=True).solutions:
            self._report(code, (picture, found[0]))

    def _has_slipped(self, code: Code, before: Grey) -> bool:
        """Whether zxing-cpp has lost a code that it read in the frame before, and which may still be there."""
        return is_in_view(outline(code), before) and not any(
            _identity(each) == _identity(code) or quads.overlap(outline(each), outline(code)) > SAME_PLACE
            for each in self._easy
        )

    def _follow(self, grey: Grey) -> None:
        """Of two tracks at one place, the one that is read is kept, or else the one that is sure, or the older."""
        places, kept = [outline(code) for code in self._easy], []
        for track in sorted(
            self._tracks, key=lambda track: (track.code is None, not (track.code or track.is_sure))
        ):
            track.follow(grey)
            self._effort.work -= track.stack.work * (track.code is None)
            if not any(quads.overlap(track.quad, place) > SAME_PLACE for place in places):
                places.append(track.quad)
                kept.append(track)
        self._tracks = kept

    @property
    def _is_idle(self) -> bool:
        """Whether an easy code is in view, and no code has lately been hard."""
        return bool(self._easy) and self._since_hard > MEMORY

    @property
    def _is_in_doubt(self) -> bool:
        """Whether no code in view is read, or a place has frames that no code is known to explain."""
        return not self._read_places() or any(not track.code or track.stack.count for track in self._tracks)

    def _survey_frame(self, *, whole: bool) -> None:
        self._is_surveyed = True
        for code, fitted in self._survey(self._picture, whole=whole):
            there = [track for track in self._tracks if quads.overlap(track.quad, outline(code)) > SAME_PLACE]
            if not any(track.code and _identity(track.code) == _identity(code) for track in there):
                self._tracks = [track for track in self._tracks if track not in there]
                self._tracks.append(Track.of_read(self._picture.grey, code, fitted))

    def _expose(self, grey: Grey) -> None:
        if not self._is_in_doubt:
            self._exposure.forget()
            return
        self._exposure.add(grey)
        if self._exposure.is_due:
            self._survey(Picture(self._exposure.picture()), whole=False)

    def _survey(self, picture: Picture, *, whole: bool) -> list[tuple[Code, Fitted]]:
        """Search a picture as a still, with no regard to what the tracks believe. Gives the codes that took a fit."""
        known = len(self._read)
        found = self._effort.survey(picture, self._pointed, whole=whole)
        easy = len(found.codes) - len(found.solutions)
        fitted = [
            (code, (picture, each)) for code, each in zip(found.codes[easy:], found.solutions, strict=True)
        ]
        for code in found.codes[:easy]:
            self._report_easy(code, picture)
        for code, fit in fitted:
            self._report(code, fit)
        if len(self._read) > known:
            self._effort.reward()
        return fitted

    def _discover(self, watch: Watch, grey: Grey) -> None:
        """Start a track at each new place that the examiner does not dismiss."""
        detections, least = [], SURE if self._is_idle else LEAST_CHANCE
        for pyramid, place in watch.places(grey, self._read_places() if self._is_idle else []):
            if (
                place.chance > LEAST_SCORE
                and self._is_new(place.quad)
                and min(texture(pyramid, place.quad)) > 0
            ):
                detection = watch.examine(pyramid, place.quad, place.chance)
                if detection.chance > least / 20:
                    detections.append(watch.examine(pyramid, detection.quad, place.chance))
        for detection in sorted(detections, key=lambda detection: -detection.chance):
            room = self._effort.work > 0 and sum(track.code is None for track in self._tracks) < MOST_UNREAD
            # A frame of noise looks rather like one dense code, and a label's end like a small one.
            whole = is_in_view(quads.grown(detection.quad, 1.3), grey)
            if room and detection.chance > (least if whole else SURE) and self._is_new(detection.quad):
                self._tracks.append(Track.of_detection(grey, detection))

    def _is_new(self, quad: Quad) -> bool:
        return (
            is_in_view(quad, self._picture.grey)
            and not is_taken(
                quad, self._read_places() + [track.quad for track in self._tracks if track.is_sure]
            )
            and all(quads.overlap(quad, track.quad) < SAME_PLACE for track in self._tracks)
        )

    def _read_tracks(self, grey: Grey) -> None:
        for track in list(self._tracks):
            if track.code is None and is_taken(track.quad, self._read_places()):
                self._tracks.remove(track)
                continue
            if code := track.read(self._effort, needed=self._needed if self._since_hard < MEMORY else 1):
                self._needed = track.needed
                self._report(code, track.fitted)
            if track.is_lost:
                self._tracks.remove(track)
                self._close(track)
            elif track.is_stale and track.code is None:
                track.restart(grey)

    def _close(self, track: Track) -> None:
        """A track that surely holds a code gets a last and longer try."""
        if 2 * track.stack.count >= track.needed:
            track.recognise()
        if (
            track.code
            or not (track.fitted or track.is_sure or track.was_read or track.pointed)
            or is_taken(track.quad, self._read_places())
        ):
            return
        if code := track.read(self._effort, last=True):
            self._report(code, track.fitted)
        elif track.fitted and not track.was_read:
            self._forget_failures(track.quad)
            self._given_up = [*self._given_up[1 - MOST_UNREAD :], (track.quad, track.fitted)]

    def _report(self, code: Code, fitted: Fitted | None) -> None:
        self._forget_failures(outline(code))
        if _identity(code) not in self._read:
            if code.method == "GRID":
                self._since_hard = 0
            self._read.add(_identity(code))
            self._new.append(replace(code, page=self._page, time=self._time))
            if self._fit_all and fitted:
                self._fits.append(fitted)

    def _forget_failures(self, place: Quad) -> None:
        """A code that was lost for a while and then found at the same place is most likely the same code."""
        self._given_up = [each for each in self._given_up if not is_taken(each[0], [place])]

    def _take_new(self) -> list[Code]:
        new, self._new = self._new, []
        return new

    def _read_places(self) -> list[Quad]:
        return [outline(code) for code in self._easy] + [track.quad for track in self._tracks if track.code]


def _identity(code: Code) -> object:
    return code.data, code.part


def is_taken(quad: Quad, places: list[Quad]) -> bool:
    """Whether a quad is a part of one of the places, or holds one. A code inside another is left to the surveys."""
    return any(max(quads.covered(quad, place), quads.covered(place, quad)) > 0.5 for place in places)


def outline(code: Code) -> Quad:
    return np.array(code.corners)
