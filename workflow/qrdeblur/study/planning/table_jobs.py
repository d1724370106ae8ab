"""The jobs that turn outcomes into tables, and that record what made those."""

from dataclasses import asdict
from functools import cached_property
from pathlib import Path

from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS, Candidate, TableLayout
from qrdeblur.study.inputs.picture_folder import PictureFile, share_out
from qrdeblur.study.planning.image_jobs import OUTCOMES, ImageJobs
from qrdeblur.study.planning.job import TABLES, File, Job, provenance_file, remembered
from qrdeblur.study.planning.plan import CLAIM_EXPERIMENTS, CLAIM_VARIANTS, scaled_sweep
from qrdeblur.study.planning.scene_jobs import SceneJobs
from qrdeblur.study.planning.software import software_versions


class TableJobs:
    def __init__(self, images: ImageJobs) -> None:
        self.images, self.plan = images, images.plan
        self.scenes = SceneJobs(images)

    @remembered
    def readability(self) -> Job:
        return Job(
            "analysis.counts:write_readability",
            self._outcomes("panel", "table", "further"),
            [f"{TABLES}/readability.csv"],
            recorded_in=provenance_file(),
        )

    @remembered
    def readability_full(self) -> Job:
        return Job(
            "analysis.counts:write_readability",
            self.images.outcomes(self.plan.full_batches(), self.plan.full_variants()),
            [f"{TABLES}/readability_full.csv"],
            recorded_in=provenance_file("full"),
        )

    @remembered
    def table1(self) -> Job:
        endings = (".csv", ".md", ".tex", "_as_printed.csv", "_agreement.csv")
        return Job(
            "analysis.table1:write_table1",
            self._outcomes("table", "heldout", "printed"),
            [f"{TABLES}/table1{ending}" for ending in endings],
            recorded_in=provenance_file(),
            layout=self._layout("table"),
        )

    @remembered
    def frontier(self) -> Job:
        return Job(
            "analysis.frontier:write_frontier",
            self._outcomes("frontier"),
            [f"{TABLES}/frontier.csv", f"{TABLES}/frontier_limits.csv"],
            recorded_in=provenance_file(),
            pitch=self.images.pitch,
        )

    @remembered
    def sensitivity(self) -> Job:
        batches = ["table", *self.plan.experiment("sensitivity")]
        batches += ["closest-table"] if self.plan.config.closest else []
        return Job(
            "analysis.table1:write_sensitivity",
            self.images.outcomes(batches, PAPER_VARIANTS),
            [f"{TABLES}/sensitivity.csv"],
            recorded_in=provenance_file("sensitivity"),
            layouts={batch: self._layout(batch) for batch in batches},
        )

    @remembered
    def claims(self) -> Job:
        return Job(
            "claims.verdicts:write_verdicts",
            self._outcomes(*CLAIM_EXPERIMENTS),
            [f"{TABLES}/claims.csv", f"{TABLES}/claims.md"],
            recorded_in=provenance_file(),
        )

    @remembered
    def timing(self) -> Job:
        return Job(
            "analysis.timing:write_timing",
            [self.images.time(variant).output for variant in self.plan.timed_variants()],
            [f"{TABLES}/timing.csv"],
        )

    @remembered
    def search(self) -> Job:
        search = self.plan.config.search
        keys = [
            (section, key) for section, keys in (search.options if search else {}).items() for key in keys
        ]
        tried = [
            Candidate(
                batch,
                {f"{section}.{key}": getattr(getattr(config, section), key) for section, key in keys},
                config.table.noise,
                scaled_sweep(config),
            )
            for batch, config in self.plan.candidates
        ]
        return Job(
            "analysis.search:write_search",
            self._outcomes("search"),
            [f"{TABLES}/interpretations.csv"],
            recorded_in=provenance_file("sensitivity"),
            rows=tuple(self.plan.paper_rows),
            candidates=tried,
        )

    @remembered
    def closest_table(self) -> Job:
        return Job(
            "analysis.table1:write_plain_table1",
            self.images.outcomes(["closest-table"]),
            [f"{TABLES}/table1_closest.csv"],
            recorded_in=provenance_file("sensitivity"),
            layout=self._layout("closest-table"),
        )

    @remembered
    def compared_claims(self) -> Job:
        batches = [batch for name in (*CLAIM_EXPERIMENTS, "closest") for batch in self.plan.experiment(name)]
        needed = [
            self.images.read(batch, variant).output
            for batch in batches
            for variant in self.plan.batches[batch].variants
            if variant in CLAIM_VARIANTS
        ]
        return Job(
            "claims.verdicts:write_comparison",
            needed,
            [f"{TABLES}/claims_compared.{ending}" for ending in ("csv", "md", "html")],
            recorded_in=provenance_file("sensitivity"),
        )

    def interpretations(self) -> list[Job]:
        """The tables of the target `sensitivity`. A config need not have a search, nor a closest interpretation."""
        config = self.plan.config
        jobs = [self.sensitivity(), *([self.search()] if config.search else [])]
        return jobs + ([self.closest_table(), self.compared_claims()] if config.closest else [])

    @remembered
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

    @remembered
    def pictures(self) -> Job:
        return Job(
            "analysis.pictures:write_picture_table",
            self.picture_outcomes(),
            [f"{TABLES}/pictures.csv"],
            recorded_in=provenance_file("pictures"),
        )

    @remembered
    def provenance(self, target: str = "all") -> Job:
        """It follows the target's tables, so that it cannot be renewed without them."""
        makers = {
            "all": lambda: [self.readability(), self.table1(), self.frontier(), self.claims()],
            "full": lambda: [self.readability_full()],
            "sensitivity": self.interpretations,
            "pictures": lambda: [self.pictures()],
            "scenes": lambda: [self.scenes.table()],
            "score": lambda: [self.scenes.score_table()],
        }
        return Job(
            "report.provenance:write_provenance",
            [file for job in makers[target]() for file in job.outputs],
            [provenance_file(target)],
            watched=repr(software_versions()),
            config=asdict(self.plan.config),
            catalogue=self.plan.codes,
        )

    @remembered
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
