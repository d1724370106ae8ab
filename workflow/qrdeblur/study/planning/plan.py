"""Turn the config into batches: sets of images that are degraded, restored and read together."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS, load_catalogue, load_paper_table
from qrdeblur.study.inputs.cells import Cell, Trials, make_cell, parse_cell
from qrdeblur.study.inputs.config import Config
from qrdeblur.study.inputs.spreadsheet import located
from qrdeblur.study.planning.variants import registry

ANOMALY_LENGTH = 15
EXAMPLE_VARIANTS = ("U", "FPSF", "FPSF_BLOCK", "GRID")


@dataclass(frozen=True)
class Batch:
    """`config` is the study's, under the batch's interpretation. With `sweep`, FPSF runs at every λ1."""

    trials: Trials
    variants: tuple[str, ...]
    config: Config
    sweep: bool = False


class Plan:
    """Every batch of the study, by name. A name starts with that of its experiment."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.variants = registry(config)
        self.codes = load_catalogue(Path(config.catalogue))
        self.paper_rows = load_paper_table(Path(config.table.rows))
        self.batches: dict[str, Batch] = {}
        self.panels = self._panels()
        self._add_grid()
        self._add_table()
        self._add_examples()
        self._add_frontier()

    def experiment(self, name: str) -> list[str]:
        return [batch for batch in self.batches if batch.split("-")[0] == name]

    def full_batches(self) -> list[str]:
        """The full study takes each panel's own code from the default one."""
        return self.experiment("panel") + self.experiment("full")

    def full_variants(self) -> tuple[str, ...]:
        return self.with_own_methods(self.config.full.variants)

    def with_own_methods(self, variants: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*variants, *(method.name for method in self.config.methods)]))

    def labels(self, variants: Iterable[str]) -> dict[str, str]:
        return {name: self.variants[name].label for name in variants}

    def _add(
        self,
        name: str,
        place: str,
        cells: Iterable[Cell],
        variants: Sequence[str],
        realisations: range | None = None,
        config: Config | None = None,
        sweep: bool = False,
    ) -> None:
        with located(place):
            cells = tuple(dict.fromkeys(cells))
            if missing := [cell.code for cell in cells if cell.code not in self.codes]:
                raise QRDeblurError(
                    f"code {missing[0]} is not in {self.config.catalogue}; add it, or use another"
                )
        realisations = range(self.config.realisations) if realisations is None else realisations
        if cells and realisations:
            self.batches[name] = Batch(
                Trials(cells, realisations), tuple(variants), config or self.config, sweep
            )

    def _panels(self) -> dict[str, list[Cell]]:
        cells = {}
        for index, panel in enumerate(self.config.panels):
            with located(f"config.panels[{index}]"):
                cells[panel.name] = [
                    make_cell(panel.code, panel.blur, size, sigma, panel.noise, level)
                    for size, sigma, level in product(panel.sizes, panel.sigmas or [0], panel.levels)
                ]
        return cells

    def _add_grid(self) -> None:
        config = self.config
        for index, (name, cells) in enumerate(self.panels.items()):
            place = f"config.panels[{index}]"
            self._add(f"panel-{name}", place, cells, self.with_own_methods(config.variants))
            for code in self.codes.keys() - {cells[0].code}:
                moved = [cell._replace(code=code) for cell in cells]
                self._add(f"full-{name}-code{code}", place, moved, self.full_variants())
        for code in self.codes:
            moved = [cell._replace(code=code) for cells in self.panels.values() for cell in cells]
            self._add(
                f"survey-code{code}",
                "config.survey",
                moved,
                ["FPSF"],
                range(config.survey.realisations),
            )
        noiseless = [make_cell(code, "motion", ANOMALY_LENGTH, 0, "gaussian", 0) for code in self.codes]
        self._add("noiseless", "config", noiseless, [*PAPER_VARIANTS, "FPSF_NO_FLOW"], range(1))

    def _add_table(self) -> None:
        config, place = self.config, self.config.table.rows

        def cells(config: Config) -> list[Cell]:
            return [row.cell(config.table.noise) for row in self.paper_rows]

        variants, count = self.with_own_methods(config.table.variants), config.realisations
        self._add("table", place, cells(config), variants, sweep=True)
        self._add("heldout", place, cells(config), ["FPSF"], range(count, 2 * count), sweep=True)
        printed = [row.printed for row in self.paper_rows if row.printed not in cells(config)]
        self._add("printed", place, printed, variants, sweep=True)
        for interpretation in config.sensitivity:
            changed = config.under(interpretation)
            self._add(
                f"sensitivity-{interpretation.name}",
                place,
                cells(changed),
                PAPER_VARIANTS,
                config=changed,
                sweep=True,
            )

    def _add_examples(self) -> None:
        for name, texts in asdict(self.config.examples).items():
            self._add(f"examples-{name}", f"config.examples.{name}", map(parse_cell, texts), EXAMPLE_VARIANTS)

    def _add_frontier(self) -> None:
        frontier = self.config.frontier

        def cell(code: int, blur: str, extent: float) -> Cell:
            size = round(extent * self.config.pixels_per_module)
            return make_cell(code, blur, size, 0, frontier.noise, frontier.level)

        for blur in frontier.blurs:
            cells = (cell(code, blur, extent) for extent in frontier.extents for code in self.codes)
            variants = self.with_own_methods(frontier.variants)
            self._add(f"frontier-{blur}", "config.frontier", cells, variants, range(frontier.realisations))
        shown = (cell(min(self.codes), blur, frontier.kernel_extent) for blur in frontier.blurs)
        self._add("kernels", "config.frontier", shown, [], range(1))
