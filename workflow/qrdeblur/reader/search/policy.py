"""Which steps are worth their work."""

from qrdeblur.reader.search.agenda import Bid

ALLOWANCE = 6000.0  # work for each picture, beside its scanning and the steps that give codes
FINDING_WORK = 40  # what it takes to come to a code, so that a sheet of hundreds is read whole

LEAST_WORTH = 2e-4  # chance for each unit of work, in scanning
# The least chance of a step at one place. It is low because the chances are those of simulated scenes, which
# underrate a long shot in a photograph.
LEAST_CHANCE = 0.002
THRIFT = 0.4  # A dear step must promise more, by this power of its work. At 1, no dense code would be tried.
PERSISTENCE = 15.0  # how much more a scan, or a step at a likely code, counts while nothing has been read
RARITY = 15.0  # how much more a step against long blur must promise
# So many proposals for each code raise the least chance by itself, up to a limit.
PATIENCE, MOST_CLUTTER = 18, 12
CHECKS = (
    "examine_again",
    "look",
)  # These cheap steps at a place that has passed the examiner are spared that.


def is_worthwhile(bid: Bid, *, has_read: bool, proposals_per_code: float) -> bool:
    chance = max(bid.chance, bid.interest) * (PERSISTENCE if bid.persistent and not has_read else 1)
    chance /= RARITY if bid.rare else 1
    if bid.place is None:
        return chance > LEAST_WORTH * bid.work
    # Wallpaper and the like give place after place, and each that is no code speaks against the next.
    clutter = 1 if bid.step in CHECKS else min(1 + proposals_per_code / PATIENCE, MOST_CLUTTER)
    return chance > LEAST_CHANCE * bid.work**THRIFT * clutter
