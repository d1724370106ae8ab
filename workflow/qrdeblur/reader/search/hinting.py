"""Go on with a fit under the payload's known form. The blind fit is left as it is, and loses none of its allowance."""

import math

from qrdeblur.forms.hint import Hint
from qrdeblur.forms.templates import encoded
from qrdeblur.reader.decode import hunches
from qrdeblur.reader.search.agenda import Bid, Task
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.solution import AnyFit, Solution

# A hinted step bids no more than this, so that a blind fit which is going well comes first.
MOST_CHANCE = 0.5
BY_CHANCE = 8.0  # the log odds that the best of many hunches reaches on a code of another form
MOST_ROUNDS, FADING = 10, 0.86  # The chance falls by that with each round.


def with_hint(search: Search, blind: AnyFit, hint: Hint) -> Task:
    """Each round weighs the form against the fit's evidence, tries to decode, and advises the next round."""
    fit, chance = blind, MOST_CHANCE * blind.guess.chance**0.5
    for rounds in range(MOST_ROUNDS):
        yield Bid(chance, fit.work, fit.warp.corners, persistent=False, extra=True)
        if fit is blind:
            fit = blind.branch()
            with search.agenda.paused():  # A list is encoded once, and not out of one picture's time.
                encoded(hint, fit.guess.version)
        else:
            fit.step()
        if not (found := hunches.hunches(fit.evidence, fit.guess.version, hint)):
            break
        if (symbol := hunches.correct(found)) is not None:
            search.read(Solution.of_fit(fit, symbol), 0, hinted=True)
            break
        fit.advise(hunches.prior(found))
        chance = MOST_CHANCE * (1 + math.tanh((found[0].log_odds - BY_CHANCE) / 4)) / 2 * FADING**rounds
