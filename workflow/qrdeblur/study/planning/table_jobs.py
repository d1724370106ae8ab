"""The jobs that turn outcomes into tables, and that record what made those."""

from dataclasses import asdict
from functools import cached_property
from pathlib import Path

from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS, TableLayout
from qrdeblur.study.inputs.picture_folder import PictureFile, share_out
from qrdeblur.study.planning.image_jobs import OUTCOMES, ImageJobs
from qrdeblur.study.planning.job import File, Job
from qrdeblur.study.planning.software import software_versions

TABLES = "results/tables"


def provenance_file(target: str = "all") -> str:
    return "results/provenance.json" if target == "all" else f"results/provenance_{target}.json"


class TableJobs:
    def __init__(self, images: ImageJobs) -> None:
        self.images, self.plan = images, images.plan

    def readability(self) -> Job:
        return Job(
            "analysis.counts:write_readability",
            self._outcomes("panel", "table"),
            [f"{TABLES}/readability.csv"],
            recorded_in=provenance_file(),
        )

    def readability_full(self) -> Job:
        return Job(
            "analysis.counts:write_readability",
            self.images.outcomes(self.plan.full_batches(), self.plan.full_variants()),
            [f"{TABLES}/readability_full.csv"],
            recorded_in=provenance_file("full"),
        )

    def table1(self) -> Job:
        endings = (".csv", ".md", ".tex", "_as_printed.csv", "_agreement.csv")
        return Job(
            "analysis.table1:write_table1",
            self._outcomes("table", "heldout", "printed"),
            [f"{TABLES}/table1{ending}" for ending in endings],
            recorded_in=provenance_file(),
            layout=self._layout("table"),
        )

    def frontier(self) -> Job:
        return Job(
            "analysis.frontier:write_frontier",
            self._outcomes("frontier"),
            [f"{TABLES}/frontier.csv", f"{TABLES}/frontier_limits.csv"],
            recorded_in=provenance_file(),
            pitch=self.images.pitch,
        )

    def sensitivity(self) -> Job:
        batches = ["table", *self.plan.experiment("sensitivity")]
        return Job(
            "analysis.table1:write_sensitivity",
            self.images.outcomes(batches, PAPER_VARIANTS),
            [f"{TABLES}/sensitivity.csv"],
            recorded_in=provenance_file("sensitivity"),
            layouts={batch: self._layout(batch) for batch in batches},
        )

    def claims(self) -> Job:
        return Job(
            "claims.verdicts:write_verdicts",
            self._outcomes("panel", "table", "examples", "noiseless", "survey"),
            [f"{TABLES}/claims.csv", f"{TABLES}/claims.md"],
            recorded_in=provenance_file(),
        )

    def read_pictures(self, share: str) -> Job:
        pictures = self.plan.config.pictures
        return Job(
            "stages.pictures:read_pictures",
            [],
            [f"{OUTCOMES}/pictures/{share}.json"],
            watched=self.images.zbar + self.images.software,
            folder=pictures.folder,
            files=self._shares[share],
            budget=pictures.budget,
        )

    def picture_outcomes(self) -> list[File]:
        return [self.read_pictures(share).output for share in sorted(self._shares)]

    def pictures(self) -> Job:
        return Job(
            "analysis.pictures:write_picture_table",
            self.picture_outcomes(),
            [f"{TABLES}/pictures.csv"],
            recorded_in=provenance_file("pictures"),
        )

    def provenance(self, target: str = "all") -> Job:
        """It follows the target's tables, so that it cannot be renewed without them."""
        makers = {
            "all": [self.readability, self.table1, self.frontier, self.claims],
            "full": [self.readability_full],
            "sensitivity": [self.sensitivity],
            "pictures": [self.pictures],
        }
        return Job(
            "report.provenance:write_provenance",
            [file for job in makers[target] for file in job().outputs],
            [provenance_file(target)],
            watched=repr(software_versions()),
            config=asdict(self.plan.config),
            catalogue=self.plan.codes,
        )

    def summary(self) -> Job:
        inputs = [self.claims().output, self.table1().output, self.provenance().output]
        return Job("report.summary:write_summary", inputs, ["results/summary.html"])

    @cached_property
    def _shares(self) -> dict[str, list[PictureFile]]:
        return share_out(Path(self.plan.config.pictures.folder))

    def _outcomes(self, *experiments: str) -> list[File]:
        return self.images.outcomes(batch for name in experiments for batch in self.plan.experiment(name))

    def _layout(self, batch: str) -> TableLayout:
        config = self.plan.batches[batch].config
        rows, sweep = tuple(self.plan.paper_rows), tuple(sorted(config.table.lambda1))
        return TableLayout(rows, config.table.noise, config.deblur.lambda1, sweep)
