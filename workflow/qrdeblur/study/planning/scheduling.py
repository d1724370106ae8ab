"""How jobs are scheduled."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from qrdeblur.study.inputs.own_code import Resources

DEFAULT_RATE = 100  # jobs a second


def lighten_scheduler(workflow: Any) -> None:
    """Spare Snakemake two kinds of work that would take a quarter of the study's processor time.

    It solves an integer programme to choose each job, although the rules' priorities settle their order. And
    while it limits the rate of jobs, each job that ends leaves a timer that makes it choose again every second.
    Its default limit, 100 jobs a second, is far beyond our reach; a lower one is the user's, and stays.

    Only the command line and profiles can set these, and a study's folder may have no profile. Should
    Snakemake's internals move, we only lose the time.
    """
    scheduler = workflow.scheduler
    with suppress(AttributeError):
        if "milp" in scheduler._job_selector.__module__:
            scheduler._job_selector = scheduler.job_selector_greedy
    with suppress(AttributeError):
        if scheduler.job_rate_limiter.max_jobs >= DEFAULT_RATE * scheduler.job_rate_limiter.timespan:
            scheduler.job_rate_limiter = None


class Demands:
    """The methods or readers that name their resources. `wildcard` is the one that holds their name."""

    def __init__(self, entries: Mapping[str, Any], wildcard: str) -> None:
        self.wildcard = wildcard
        self.resources: dict[str, Resources] = {
            name: entry.resources for name, entry in entries.items() if entry.resources
        }

    @property
    def names(self) -> str:
        """A wildcard's constraint, which with no such entries matches nothing."""
        return "|".join(self.resources) or "(?!)"

    def of(self, resource: str) -> Callable[[Any], int]:
        return lambda wildcards: getattr(self.resources[wildcards[self.wildcard]], resource)
