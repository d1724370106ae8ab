"""Take the frames of one scene in order, and hold no more of them than the last."""

import math
from dataclasses import replace

import numpy as np

from qrdeblur.reader import quads
from qrdeblur.reader.clip import easy
from qrdeblur.reader.clip.easy import is_taken, outline
from qrdeblur.reader.clip.effort import Effort
from qrdeblur.reader.clip.stack import is_in_view
from qrdeblur.reader.clip.track import LEAST_CHANCE, SURE, Fitted, Track
from qrdeblur.reader.clip.watch import Watch
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.reader.locate.detector import has_texture
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import Code, Corners, as_corners

SURVEY_WORK = 600.0  # of searching a frame of a clip as a still
MEMORY = 4.0  # seconds between such searches, and for which one hard code makes others likely
LEAST_SCORE = 0.3  # the scanner's, for a place that is examined
MOST_UNREAD = 24  # places that are followed at once
SAME_PLACE = 0.5  # intersection over union


class Tracker:
    """Reads each distinct code once: easy ones with zxing-cpp, and the rest from the average of their frames.

    Attributes:
        unrecovered: After `finish`, the last corners of the codes that were found but never read.
    """

    def __init__(self, budget: float, corners: Quad | None = None, *, fit_all: bool = False) -> None:
        """The arguments are `search`'s. A frame with no time has the whole budget, as a page does."""
        self.unrecovered: tuple[Corners, ...] = ()
        self._corners, self._fit_all, self._effort = corners, fit_all, Effort(budget)
        self._watch: Watch | None = None
        self._picture = Picture(np.zeros((1, 1), np.uint8))
        self._page, self._since_hard, self._since_survey = 0, math.inf, math.inf
        self._time: float | None = None
        self._needed = 1  # frames, by the latest code that was read from a track
        self._skipped: tuple[Picture, int, float | None] | None = None
        self._easy: list[Code] = []  # what zxing-cpp read in the latest frame
        self._tracks: list[Track] = []
        self._given_up: list[tuple[Quad, Fitted]] = []
        self._read: set[object] = set()
        self._new: list[Code] = []
        self._fits: list[Fitted] = []

    @property
    def timed_out(self) -> bool:
        """Whether the budget cut any search short."""
        return self._effort.timed_out

    def feed(self, picture: Picture, page: int, time: float | None) -> list[Code]:
        """The codes that are newly read with this frame, which carry its `page` and `time`."""
        played = math.inf if time is None else 0.0 if self._time is None else max(time - self._time, 1e-3)
        if self._watch and self._is_idle and not self._tracks and self._watch.can_skip(played):
            self._skipped = picture, page, time
            return []
        before, grey, earlier = self._picture.grey, picture.grey, self._easy
        self._picture, self._page, self._time, self._skipped = picture, page, time, None
        self._since_hard += played
        self._since_survey += played
        if self._watch is None or self._watch.shape != grey.shape:
            self._watch = Watch(grey)
        else:
            self._watch.see(grey, played, self._read_places(), idle=self._is_idle)
        if self._watch.takes_sweep() or time is None:
            self._easy = self._easy_codes(whole=True)
        elif not self._watch.is_still:
            self._easy = self._easy_codes(whole=False)
        self._effort.resume(played)
        self._take_easy_codes()
        if self._effort.has_time():
            self._tracks += [
                Track.of_read(before, code) for code in earlier if self._has_slipped(code, before)
            ]
            self._follow(grey)
            if self._corners is None:
                self._look_around(self._watch, grey)
            elif not self._easy and not self._tracks:
                self._tracks.append(Track(grey, quads.clockwise(self._corners), pointed=True))
            self._read_tracks(grey)
        self._effort.pause()
        return self._take_new()

    def finish(self) -> list[Code]:
        """The codes that can only be read now that no frame is left."""
        if self._skipped:
            self._picture, self._page, self._time = self._skipped
        self._easy = self._easy_codes(whole=True)
        self._effort.resume(0)
        self._take_easy_codes()
        for track in sorted(self._tracks, key=lambda track: -track.stack.count):
            self._close(track)
        self.unrecovered = tuple(as_corners(quad) for quad, _ in self._given_up)
        self._fits += [fitted for _, fitted in self._given_up if self._fit_all]
        return self._take_new()

    def take_fits(self) -> list[Fitted]:
        """With `fit_all`, a fit for each code read since the last call, and after `finish` for each unread one."""
        fits, self._fits = self._fits, []
        return fits

    def _easy_codes(self, *, whole: bool) -> list[Code]:
        """zxing-cpp's codes in the whole frame, or if that will do, around the places that are being followed."""
        grey = self._picture.grey
        followed = [outline(code) for code in self._easy] + [track.quad for track in self._tracks]
        if self._corners is not None:
            return easy.at(grey, followed or [self._corners])[:1]
        if not whole and sum(4 * abs(quads.area(quad)) for quad in followed) < grey.size:
            codes = easy.near(grey, followed)
            if len(codes) >= len(self._easy):
                return codes
        return easy.everywhere(grey, [track.quad for track in self._tracks if track.fitted])

    def _take_easy_codes(self) -> None:
        places = [outline(code) for code in self._easy]
        self._tracks = [track for track in self._tracks if not is_taken(track.quad, places)]
        for code in self._easy:
            fitted = None
            if self._fit_all and _identity(code) not in self._read:
                search = self._effort.explore(self._picture, [], at=outline(code))
                if not search.fits:
                    continue
                fitted = (self._picture, *search.fits[0])
            self._report(code, fitted)

    def _has_slipped(self, code: Code, before: Grey) -> bool:
        """Whether zxing-cpp has lost a code that it read in the frame before, and which may still be there."""
        return is_in_view(outline(code), before) and not any(
            _identity(each) == _identity(code) or quads.overlap(outline(each), outline(code)) > SAME_PLACE
            for each in self._easy
        )

    def _follow(self, grey: Grey) -> None:
        """Of two tracks that have come to the same place, the older is kept, unless only the other is read."""
        places, kept = [outline(code) for code in self._easy], []
        for track in sorted(self._tracks, key=lambda track: track.code is None):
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

    def _look_around(self, watch: Watch, grey: Grey) -> None:
        if self._time is None:
            self._survey(math.inf)
        self._discover(watch, grey)
        if not (self._easy or self._tracks) and self._since_survey > MEMORY:
            self._survey(SURVEY_WORK)

    def _survey(self, allowance: float) -> None:
        """Search the frame as a still, which also finds the codes that show only in colour or through stripes."""
        known = self._easy + [replace(t.code, corners=as_corners(t.quad)) for t in self._tracks if t.code]
        self._since_survey = 0
        search = self._effort.explore(self._picture, known, allowance)
        for code, (fit, symbol) in zip(search.codes[len(known) :], search.fits, strict=True):
            fitted = (self._picture, fit, symbol)
            self._tracks.append(Track.of_read(self._picture.grey, code, fitted))
            self._report(code, fitted)

    def _discover(self, watch: Watch, grey: Grey) -> None:
        """Start a track at each new place that the examiner does not dismiss."""
        findings, least = [], SURE if self._is_idle else LEAST_CHANCE
        for pyramid, place in watch.places(grey, self._read_places() if self._is_idle else []):
            if place.chance > LEAST_SCORE and self._is_new(place.quad) and has_texture(pyramid, place.quad):
                finding = watch.examine(pyramid, place.quad, place.chance)
                if finding.chance > least / 20:
                    findings.append(watch.examine(pyramid, finding.quad, place.chance))
        for finding in sorted(findings, key=lambda finding: -finding.chance):
            room = self._effort.work > 0 and sum(track.code is None for track in self._tracks) < MOST_UNREAD
            # A frame of noise looks rather like one dense code, and a label's end like a small one.
            whole = is_in_view(quads.grown(finding.quad, 1.3), grey)
            if room and finding.chance > (least if whole else SURE) and self._is_new(finding.quad):
                self._tracks.append(Track.of_finding(grey, finding))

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
