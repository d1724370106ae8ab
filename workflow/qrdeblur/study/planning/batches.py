"""Batches: sets of images that are degraded, restored and read together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.catalogue import load_catalogue, load_paper_table
from qrdeblur.study.inputs.cells import Cell, Trials, make_cell
from qrdeblur.study.inputs.config import Config
from qrdeblur.study.inputs.spreadsheet import located
from qrdeblur.symbol import QUIET_ZONE


@dataclass(frozen=True)
class Batch:
    """Its `name` starts with that of its experiment, and `config` is the study's, under its interpretation.

    FPSF runs at each λ1 of `sweep`, if there are any. `quiet_zone` is the codes' margin, in modules. A
    `transient` batch's images are deleted once used, so no other batch may share them. `condition` is one of
    simulate/off_model.py.
    """

    name: str
    trials: Trials
    variants: tuple[str, ...]
    config: Config
    sweep: tuple[float, ...] = ()
    quiet_zone: int = QUIET_ZONE
    transient: bool = False
    condition: str = "on_model"


class Study:
    """The config and the tables that it names, from which the experiments declare their batches."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.codes = load_catalogue(Path(config.catalogue))
        self.paper_rows = load_paper_table(Path(config.table.rows))
        self.panels: dict[str, list[Cell]] = {}
        for index, panel in enumerate(config.panels):
            with located(f"config.panels[{index}]"):
                self.panels[panel.name] = [
                    make_cell(panel.code, panel.blur, size, sigma, panel.noise, level)
                    for size, sigma, level in product(panel.sizes, panel.sigmas or [0], panel.levels)
                ]

    def batch(
        self,
        name: str,
        place: str,
        cells: Iterable[Cell],
        variants: Sequence[str],
        realisations: range | None = None,
        config: Config | None = None,
        **details: Any,
    ) -> Batch:
        """An error in the `cells` is blamed on `place`. `details` are the other attributes of a `Batch`."""
        with located(place):
            cells = tuple(dict.fromkeys(cells))
            if missing := [cell.code for cell in cells if cell.code not in self.codes]:
                raise QRDeblurError(
                    f"code {missing[0]} is not in {self.config.catalogue}; add it, or use another"
                )
        trials = Trials(cells, range(self.config.realisations) if realisations is None else realisations)
        return Batch(name, trials, tuple(variants), config or self.config, **details)

    def table_cells(self, config: Config) -> list[Cell]:
        return [row.cell(config.table.noise) for row in self.paper_rows]

    def with_own_methods(self, variants: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*variants, *(method.name for method in self.config.methods)]))
