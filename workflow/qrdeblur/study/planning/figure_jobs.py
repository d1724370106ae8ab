"""The jobs that draw the figures."""

from collections.abc import Iterable
from typing import Any

from qrdeblur.study.inputs.cells import PAPER_BLURS, Cell
from qrdeblur.study.inputs.settings import Panel
from qrdeblur.study.planning.job import File, Job, remembered
from qrdeblur.study.planning.table_jobs import TableJobs


def figure_files(name: str) -> list[str]:
    return [f"results/figures/{name}.{suffix}" for suffix in ("png", "pdf")]


class FigureJobs:
    def __init__(self, tables: TableJobs) -> None:
        self.tables, self.images, self.plan = tables, tables.images, tables.plan
        self.config = self.plan.config
        self.panels = {panel.name: panel for panel in self.config.panels}
        self.levels = {number: code.level for number, code in self.plan.codes.items()}

    def default_files(self) -> list[str]:
        names = [
            "clean_codes",
            "anatomy",
            "flow_error",
            "thresholding",
            "table1",
            "frontier",
            "kernels",
            "timing",
        ]
        names += [f"examples_{blur}_blur" for blur in PAPER_BLURS]
        names += [f"phase_{panel}" for panel in self.panels]
        names += [f"lambda1_{blur}_blur" for blur in PAPER_BLURS if self._table_cells(blur)]
        if self._uniform_panels():
            names += [f"uniform_noise_{name}" for name in ("D", "UPSF") if name in self.config.variants]
        return [file for name in names for file in figure_files(name)]

    def sensitivity_files(self) -> list[str]:
        return figure_files("sensitivity") + (figure_files("table1_closest") if self.config.closest else [])

    def full_files(self) -> list[str]:
        return [file for name in (*self.panels, "spread") for file in figure_files(f"full_{name}")]

    @remembered
    def clean_codes(self) -> Job:
        codes = self.images.codes(self.plan.codes)
        return _drawing("clean_codes", "gallery:clean_codes", codes, levels=self.levels)

    @remembered
    def anatomy(self) -> Job:
        return _drawing("anatomy", "gallery:anatomy", self.images.codes([min(self.plan.codes)]))

    @remembered
    def flow_error(self) -> Job:
        labels = [str(cell) for cell in self.plan.batches["examples-gaussian_blur"].trials.cells]
        return _drawing("flow_error", "curves:flow_error", self.images.trace_flow().outputs, labels=labels)

    @remembered
    def thresholding(self) -> Job:
        titles = {"U": "Unprocessed", "FPSF_BLOCK": "Per block", "FPSF": "Per pixel"}
        return self._gallery("thresholding", "examples-thresholding", titles)

    @remembered
    def examples(self, blur: str) -> Job:
        titles = {"U": "Unprocessed", "FPSF": "Cleaned by FPSF", "GRID": "GRID (not in the paper)"}
        return self._gallery(f"examples_{blur}_blur", f"examples-{blur}_blur", titles)

    @remembered
    def phase_diagram(self, panel: str) -> Job:
        """The paper's pair comes first, then GRID. FPSF_BLOCK is there for a claim, and gets no diagram."""
        chosen = [name for name in self.plan.with_own_methods(self.config.variants) if name != "FPSF_BLOCK"]
        first = [name for name in ("U", "FPSF", "GRID") if name in chosen]
        return _drawing(
            f"phase_{panel}",
            "phase:phase_diagram",
            self.tables.readability().outputs,
            panel=self.panels[panel],
            labels=self.plan.labels(first + chosen),
            lambda1=self.config.deblur.lambda1,
        )

    @remembered
    def uniform_noise(self, variant: str) -> Job:
        return _drawing(
            f"uniform_noise_{variant}",
            "phase:uniform_noise_diagrams",
            self.tables.readability().outputs,
            panels=self._uniform_panels(),
            variant=variant,
            label=self.plan.variants[variant].label,
        )

    @remembered
    def lambda1(self, blur: str) -> Job:
        table, cells = self.tables.readability().outputs, self._table_cells(blur)
        return _drawing(f"lambda1_{blur}_blur", "curves:lambda1_curves", table, cells=cells, blur=blur)

    @remembered
    def table1(self) -> Job:
        return _drawing("table1", "table:comparison", [self.tables.table1().output])

    @remembered
    def frontier(self) -> Job:
        _, limits = self.tables.frontier().outputs
        labels = self.plan.labels(self.plan.with_own_methods(self.config.frontier.variants))
        return _drawing("frontier", "curves:frontier", [limits], labels=labels)

    @remembered
    def kernels(self) -> Job:
        estimates = self.images.estimate_kernels().outputs
        return _drawing("kernels", "gallery:kernels", estimates, pitch=self.images.pitch)

    @remembered
    def sensitivity(self) -> Job:
        return _drawing("sensitivity", "curves:sensitivity", self.tables.sensitivity().outputs)

    @remembered
    def timing(self) -> Job:
        labels = self.plan.labels(self.plan.timed_variants())
        return _drawing("timing", "curves:timing", self.tables.timing().outputs, labels=labels)

    @remembered
    def closest_table(self) -> Job:
        table = self.tables.closest_table().outputs
        return _drawing("table1_closest", "table:comparison", table, title="The closest interpretation")

    @remembered
    def scenes(self) -> Job:
        return _drawing("scenes", "scenes:reads_and_time", self.tables.scenes.table().outputs)

    @remembered
    def scores(self) -> Job:
        return _drawing("scores", "scenes:reads_and_time", [self.tables.scenes.score_table().output])

    @remembered
    def scene_gallery(self) -> Job:
        scenes = self.tables.scenes
        reader = "qrdeblur" if "qrdeblur" in scenes.readers else next(iter(scenes.readers))
        inputs = [
            file
            for name in scenes.families
            for file in (*scenes.draw(name).outputs, scenes.scan(name, reader).output)
        ]
        return _drawing("scene_gallery", "scenes:gallery", inputs, reader=reader)

    @remembered
    def over_codes(self, panel: str) -> Job:
        return _drawing(
            f"full_{panel}",
            "phase:diagrams_over_codes",
            self.tables.readability_full().outputs,
            panel=self.panels[panel],
            labels=self.plan.labels(self.plan.full_variants()),
            lambda1=self.config.deblur.lambda1,
        )

    @remembered
    def spread(self) -> Job:
        table, labels = self.tables.readability_full().outputs, self.plan.labels(self.plan.full_variants())
        return _drawing("full_spread", "phase:spread_between_codes", table, labels=labels, levels=self.levels)

    @remembered
    def contact_sheet(self) -> Job:
        return _drawing("contact_sheet", "contact_sheet:contact_sheet", self.tables.picture_outcomes())

    def _gallery(self, name: str, batch: str, titles: dict[str, str]) -> Job:
        inputs = [self.images.images(batch, variant) for variant in titles]
        inputs += self.images.outcomes([batch], titles)
        trials = self.plan.batches[batch].trials
        return _drawing(name, "gallery:examples", inputs, trials=trials, names=list(titles.values()))

    def _table_cells(self, blur: str) -> list[Cell]:
        return [cell for cell in self.plan.batches["table"].trials.cells if cell.blur == blur]

    def _uniform_panels(self) -> list[Panel]:
        return [panel for panel in self.config.panels if panel.noise == "uniform"]


def _drawing(name: str, function: str, inputs: Iterable[File], /, **arguments: Any) -> Job:
    return Job(f"plots.{function}", inputs, figure_files(name), **arguments)
