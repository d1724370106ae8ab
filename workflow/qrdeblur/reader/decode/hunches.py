"""Decode a symbol whose payload has a known form. docs/forms.md has the reasoning.

A *hunch* is a format word and a template. It is chosen, and it advises the fit, without regard to what the check
bytes should be. They are therefore left as an independent test, which each block must pass in `acceptance`.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from qrdeblur.forms.hint import Hint
from qrdeblur.forms.templates import Template, templates
from qrdeblur.reader.decode.acceptance import Block, accepts
from qrdeblur.reader.decode.correction import drawn, format_agreement
from qrdeblur.reader.decode.layout import layouts, zeros
from qrdeblur.reader.decode.nearest import nearest
from qrdeblur.symbol import Modules, RequiredPatterns, format_words

TEMPER, SUREST = 0.6, 0.98  # how far a fit's evidence is believed, and the most that a module's mean can be
CERTAIN = 1 - 1e-6  # the mean of a bit that the form has settled
FIRMEST_ADVICE = 0.999
WEIGHED, TRIED = 4, 2  # the most hunches whose fields are looked into, and the most that are decoded
WORTH_WEIGHING, WORTH_TRYING = 12.0, 5.0  # log odds behind the best
CANDIDATES = 6  # of the nearest codewords, among which one must be in the form


@dataclass(frozen=True, eq=False)
class Hunch:
    """`evidence` is half the log odds that each module is light, already turned over if the symbol is `mirrored`.

    `fixed` is the log of how much likelier the format word and the fixed bits make that evidence than chance does.
    """

    evidence: NDArray[np.floating]
    version: int
    word: int
    mirrored: bool
    template: Template
    fixed: float

    @cached_property
    def _weights(self) -> NDArray:
        """Half the log odds of a 1, for each module."""
        return -_tempered(self.evidence) * zeros(self.version, self.word % 8)

    @cached_property
    def _stream(self) -> NDArray:
        return self._weights[_data_modules(self.version, self.word // 8)]

    @cached_property
    def _fields(self) -> list[tuple[float, NDArray]]:
        return [field.weighed(self._stream) for field in self.template.fields]

    @cached_property
    def log_odds(self) -> float:
        """As `fixed`, but with the fields' values too."""
        total, signs = self.fixed, self.template.signs
        for field, (log_mean, _) in zip(self.template.fields, self._fields, strict=True):
            weights = self._stream[field.at]
            total += log_mean - weights @ signs[field.at] - np.log(np.cosh(weights)) @ (signs[field.at] == 0)
        return float(total)

    @cached_property
    def _means(self) -> NDArray:
        """Each data bit's mean sign, given the form and the data modules."""
        means = self.template.signs.astype(float)
        for field, (_, signs) in zip(self.template.fields, self._fields, strict=True):
            means[field.at] = signs
        return means.clip(-CERTAIN, CERTAIN)

    def advice(self) -> NDArray[np.float64]:
        """Each module's mean as the form and the other modules have it, laid out as the picture is."""
        means, at = np.zeros(self.evidence.shape), _data_modules(self.version, self.word // 8)
        means[at] = -np.tanh(np.arctanh(self._means) - self._stream) * zeros(self.version, self.word % 8)[at]
        means[RequiredPatterns(self.version, 0).format_positions()] = format_words()[self.word]
        return means.T if self.mirrored else means

    def symbol(self) -> Modules | None:
        """The valid symbol in the form that the evidence points to, if it is accepted."""
        blocks, start, bits = [], 0, self._means > 0
        seen = -self.evidence * zeros(self.version, self.word % 8)
        for layout in layouts(self.version, self.word // 8):
            part = slice(start, start := start + layout.rows[: -layout.checks].size)
            checks = self._weights[layout.rows, layout.columns][-layout.checks :].ravel()
            means = self._means[part]
            for word in nearest(np.r_[np.arctanh(means), checks], abs(means) < CERTAIN, CANDIDATES):
                bits[part] = word[: len(means)]
                if (share := self.log_share(bits, part)) > -np.inf:
                    shown, varies = seen[layout.rows, layout.columns], self.template.signs[part] == 0
                    blocks.append(Block(layout, shown, np.packbits(word), share, varies))
                    break
            else:
                return None
        return drawn(blocks, self.version, self.word) if accepts(blocks) else None

    def log_share(self, bits: NDArray, part: slice) -> float:
        """The log chance of a block's data among all that the template allows, given the data modules alone.

        A field that runs on into another block is checked in its last, and until then its bits count singly.
        """
        total, signs = 0.0, 2.0 * bits - 1
        for field, (log_mean, _) in zip(self.template.fields, self._fields, strict=True):
            inside = field.at[(field.at >= part.start) & (field.at < part.stop)]
            if len(inside) and field.at[-1] < part.stop and not field.allows(bits):
                return -np.inf
            if len(inside) == len(field.at):
                total += self._stream[inside] @ signs[inside] - log_mean - np.log(field.values.shape[1])
            else:
                total += np.log((1 + self._means[inside] * signs[inside]) / 2).sum()
        return total


def hunches(evidence: NDArray, version: int, hint: Hint) -> list[Hunch]:
    """The likeliest few, best first."""
    weights, found = _tempered(evidence), []
    at = RequiredPatterns(version, 0).format_positions()
    agreement = format_agreement(evidence, version)
    for level in range(4):
        if agreement[:, 8 * level : 8 * level + 8].max() < agreement.max() - 0.5:
            continue
        modules, words = _data_modules(version, level), format_words()[8 * level : 8 * level + 8]
        known, signs = templates(hint, version, len(modules[0]))
        masks = np.array([zeros(version, mask)[modules] for mask in range(8)], np.float32)
        for mirrored, side in enumerate((weights, weights.T)):
            scores = (
                signs @ (-side[modules] * masks).T - (abs(signs) @ np.log(np.cosh(side[modules])))[:, None]
            )
            scores += words @ side[at].sum(axis=0) - np.log(np.cosh(side[at])).sum()
            turned = evidence.T if mirrored else evidence
            found += [
                Hunch(
                    turned, version, 8 * level + flat % 8, bool(mirrored), known[flat // 8], scores.flat[flat]
                )
                for flat in np.argsort(-scores, axis=None)[:WEIGHED].tolist()
            ]
    found = sorted(found, key=lambda hunch: -hunch.fixed)[:WEIGHED]
    found = [hunch for hunch in found if hunch.fixed > found[0].fixed - WORTH_WEIGHING]
    return sorted(found, key=lambda hunch: -hunch.log_odds)


def correct(found: list[Hunch]) -> Modules | None:
    """The symbol that one of the best hunches gives."""
    symbols = (hunch.symbol() for hunch in found[:TRIED] if hunch.log_odds > found[0].log_odds - WORTH_TRYING)
    return next((symbol for symbol in symbols if symbol is not None), None)


def prior(found: list[Hunch]) -> NDArray[np.float64]:
    """Half the log odds that each module is light, from the hunches together. Check modules get 0."""
    odds = np.exp([hunch.log_odds - found[0].log_odds for hunch in found])
    means = np.average([hunch.advice() for hunch in found], axis=0, weights=odds)
    return np.arctanh(FIRMEST_ADVICE * means)


def _tempered(evidence: NDArray) -> NDArray[np.float32]:
    return np.arctanh(SUREST * np.tanh(TEMPER * np.nan_to_num(evidence)), dtype=np.float32)


@cache
def _data_modules(version: int, level: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows and the columns of the data bits, in the payload's order."""
    blocks = layouts(version, level)
    rows, columns = np.hstack([np.array(each[:2])[:, : -each.checks].reshape(2, -1) for each in blocks])
    return rows, columns
