"""The jobs that try whole readers: on simulated scenes, and on a folder of pictures with known payloads."""

from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.own_code import Resources
from qrdeblur.study.inputs.picture_folder import Expected, load_expected
from qrdeblur.study.inputs.sections import suggest
from qrdeblur.study.inputs.settings import Setup
from qrdeblur.study.planning.digest import function_digest, weights_digest
from qrdeblur.study.planning.image_jobs import ImageJobs
from qrdeblur.study.planning.job import TABLES, Job, provenance_file, remembered


class Reader(NamedTuple):
    """`function` is given one picture at a time, or with `whole` a path or all the frames, and the budget."""

    function: str
    whole: bool = False
    settings: dict[str, Any] | None = None
    weights: tuple[str, ...] = ()
    setup: Setup | None = None
    resources: Resources | None = None


_PEERS = "qrdeblur.study.stages.peers"
BUILT_IN = {
    "qrdeblur": Reader("qrdeblur.study.stages.our_reader:read_all", whole=True),
    "zbar": Reader(f"{_PEERS}:zbar"),
    "zxing-cpp": Reader(f"{_PEERS}:zxing"),
    "retries": Reader(f"{_PEERS}:retries"),
    "opencv": Reader(f"{_PEERS}:opencv"),
}


class SceneJobs:
    def __init__(self, images: ImageJobs) -> None:
        self.images, self.config = images, images.plan.config
        own = {}
        for index, entry in enumerate(self.config.readers):
            if entry.name.casefold() in BUILT_IN:
                raise QRDeblurError(
                    f"config.readers[{index}]: the name {entry.name!r} is taken; choose another"
                )
            own[entry.name] = Reader(
                entry.reference, False, entry.settings, entry.weights, entry.set_up, entry.resources
            )
        self.readers = _chosen("readers", self.config.scenes.readers, BUILT_IN | own) | own

    @cached_property
    def families(self) -> dict[str, int]:
        """How many scenes of each family are drawn."""
        from qrdeblur.study.inputs.families import (
            CLIPS,
            STILLS,
        )  # Only the target `scenes` should wait for this.

        scenes = self.config.scenes
        counts = dict.fromkeys(STILLS, scenes.stills) | dict.fromkeys(CLIPS, scenes.clips)
        return _chosen("families", scenes.families or tuple(counts), counts)

    @remembered
    def draw(self, family: str) -> Job:
        return Job(
            "stages.scenes:draw_family",
            [],
            [f"results/scenes/{family}/pictures.npz", f"results/scenes/{family}/truth.json"],
            watched=self.images.software,
            family=family,
            count=self.families[family],
            seed=self.config.seed,
        )

    @remembered
    def scan(self, family: str, reader: str) -> Job:
        return Job(
            "stages.scan:scan_scenes",
            [self.draw(family).output],
            [f"results/scenes/{family}/readers/{reader}.npz"],
            **self._reading(reader, self.config.scenes.budget),
        )

    @remembered
    def table(self) -> Job:
        truths = [self.draw(family).outputs[1] for family in self.families]
        return Job(
            "analysis.scores:write_scenes",
            truths
            + [self.scan(family, reader).output for family in self.families for reader in self.readers],
            [f"{TABLES}/scenes.csv"],
            recorded_in=provenance_file("scenes"),
            readers=list(self.readers),
        )

    @remembered
    def scan_files(self, share: str, reader: str) -> Job:
        return Job(
            "stages.scan_files:scan_files",
            [],
            [f"results/scores/{share}/{reader}.npz"],
            folder=self.config.pictures.folder,
            files=[picture.file for picture in self._shares[share]],
            **self._reading(reader, self.config.pictures.budget),
        )

    @remembered
    def score_table(self) -> Job:
        return Job(
            "analysis.scores:write_scores",
            [self.scan_files(share, reader).output for share in self._shares for reader in self.readers],
            [f"{TABLES}/scores.csv", f"{TABLES}/scores_by_picture.csv"],
            recorded_in=provenance_file("score"),
            readers=list(self.readers),
            shares=list(self._shares.values()),
        )

    @cached_property
    def _shares(self) -> dict[str, list[Expected]]:
        pictures = self.config.pictures
        if not pictures.payloads:
            raise QRDeblurError("config.pictures.payloads: name a table with the columns file and payload")
        shares: dict[str, list[Expected]] = {}
        for picture in load_expected(Path(pictures.payloads), Path(pictures.folder)):
            shares.setdefault(picture.file.share, []).append(picture)
        return shares

    def _reading(self, name: str, budget: float) -> dict[str, Any]:
        reader = self.readers[name]
        libraries = self.images.zbar + self.images.software
        return {
            "watched": function_digest(reader.function) + weights_digest(reader.weights) + libraries,
            "reader": reader.function,
            "whole": reader.whole,
            "settings": {"budget": budget} if reader.whole else reader.settings or {},
            "setup": reader.setup,
        }


def _chosen(key: str, names: tuple[str, ...], known: dict[str, Any]) -> dict[str, Any]:
    if unknown := [name for name in names if name not in known]:
        raise QRDeblurError(f"config.scenes.{key}: {unknown[0]!r} is unknown; {suggest(unknown[0], known)}")
    return {name: known[name] for name in names}
