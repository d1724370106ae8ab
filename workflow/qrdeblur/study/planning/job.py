"""A job: one call of a function, with the files that it takes and makes."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar, cast

from qrdeblur.study.planning.digest import fingerprint, library_digest
from qrdeblur.study.stamps import Call

TABLES = "results/tables"

Planner = TypeVar("Planner", bound=Callable[..., Any])


def provenance_file(target: str = "all") -> str:
    return "results/provenance.json" if target == "all" else f"results/provenance_{target}.json"


def remembered(method: Planner) -> Planner:
    """Describe each job once. Snakemake asks about every waiting job again whenever another has finished."""
    return cast(Planner, cache(method))


class File(NamedTuple):
    path: str
    maker: "Job"


class Job:
    """A call of `function(inputs, outputs, **arguments)`. Give it only what its result depends on.

    Args:
        function: Its place within qrdeblur.study, as in "stages.degrade:degrade_batch".
        watched: A fingerprint of whatever else the result depends on, such as a method's code.
        recorded_in: The provenance file that describes the outputs.
    """

    def __init__(
        self,
        function: str,
        inputs: Iterable[File],
        outputs: Iterable[str],
        /,
        *,
        watched: str = "",
        recorded_in: str | None = None,
        **arguments: Any,
    ) -> None:
        self.function = f"qrdeblur.study.{function}"
        self.inputs = list(inputs)
        self.outputs = [File(path, self) for path in outputs]
        self.watched, self.recorded_in, self.arguments = watched, recorded_in, arguments

    @property
    def output(self) -> File:
        return self.outputs[0]

    @cached_property
    def stamp(self) -> str:
        """A fingerprint of the job's code and arguments, and of those of every job that led up to it."""
        code = library_digest(self.function.split(":")[0])
        before = [file.maker.stamp for file in self.inputs]
        return fingerprint(self.function, code, self.watched, self.arguments, before)

    def call(self) -> Call:
        call = Call(self.stamp)
        call.function, call.arguments, call.recorded_in = self.function, self.arguments, self.recorded_in
        call.outputs = [file.path for file in self.outputs]
        return call

    def sources(self) -> Iterator[File]:
        """The inputs, their makers' inputs, and so on."""
        for file in self.inputs:
            yield file
            yield from file.maker.sources()
