"""Each experiment's batches. The rules that make its tables and figures are in workflow/rules/."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from math import ceil

from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS
from qrdeblur.study.inputs.cells import Cell, make_cell, parse_cell
from qrdeblur.study.inputs.config import Config
from qrdeblur.study.inputs.parsing import candidates
from qrdeblur.study.planning.batches import Batch, Study
from qrdeblur.study.planning.confirmation import FIRST_REALISATION, SAMPLES, STRIDE
from qrdeblur.symbol import QUIET_ZONE

ANOMALY_LENGTH = 15
EXAMPLE_VARIANTS = ("U", "FPSF", "FPSF_BLOCK", "GRID")
# What the paper's claims are judged on.
CLAIM_EXPERIMENTS = ("panel", "table", "examples", "noiseless", "survey")
CLAIM_VARIANTS = (*PAPER_VARIANTS, "FPSF_BLOCK", "FPSF_NO_FLOW")

Declaration = Callable[[Study], Iterator[Batch]]
DECLARATIONS: list[Declaration] = []


def declared(declaration: Declaration) -> Declaration:
    """Of two batches with the same images, the one that is declared first makes them."""
    DECLARATIONS.append(declaration)
    return declaration


@declared
def grid(study: Study) -> Iterator[Batch]:
    """The paper's cells: each on its own code, and on all the others."""
    config = study.config
    for index, (name, cells) in enumerate(study.panels.items()):
        place, full = f"config.panels[{index}]", study.with_own_methods(config.full.variants)
        yield study.batch(f"panel-{name}", place, cells, study.with_own_methods(config.variants))
        for code in study.codes.keys() - {cells[0].code}:
            moved = [cell._replace(code=code) for cell in cells]
            yield study.batch(f"full-{name}-code{code}", place, moved, full, transient=True)
    for code in study.codes:
        moved = [cell._replace(code=code) for cells in study.panels.values() for cell in cells]
        yield study.batch(
            f"survey-code{code}", "config.survey", moved, ["FPSF"], range(config.survey.realisations)
        )
    noiseless = [make_cell(code, "motion", ANOMALY_LENGTH, 0, "gaussian", 0) for code in study.codes]
    yield study.batch("noiseless", "config", noiseless, [*PAPER_VARIANTS, "FPSF_NO_FLOW"], range(1))


@declared
def table(study: Study) -> Iterator[Batch]:
    config, place, cells = study.config, study.config.table.rows, study.table_cells(study.config)
    variants, count, sweep = (
        study.with_own_methods(config.table.variants),
        config.realisations,
        _swept(config),
    )
    yield study.batch("table", place, cells, variants, sweep=sweep)
    yield study.batch("heldout", place, cells, ["FPSF"], range(count, 2 * count), sweep=sweep)
    if further := tuple(sorted({*config.table.further_lambda1} - {*sweep})):
        yield study.batch("further", place, cells, ["FPSF"], sweep=further)
    printed = [row.printed for row in study.paper_rows if row.printed not in cells]
    yield study.batch("printed", place, printed, variants, sweep=sweep)


@declared
def sensitivity(study: Study) -> Iterator[Batch]:
    for interpretation in study.config.sensitivity:
        name, config = f"sensitivity-{interpretation.name}", study.config.under(interpretation)
        cells = study.table_cells(config)
        yield study.batch(name, config.table.rows, cells, PAPER_VARIANTS, config=config, sweep=_swept(config))


@declared
def examples(study: Study) -> Iterator[Batch]:
    for name, texts in asdict(study.config.examples).items():
        yield study.batch(
            f"examples-{name}", f"config.examples.{name}", map(parse_cell, texts), EXAMPLE_VARIANTS
        )


@declared
def frontier(study: Study) -> Iterator[Batch]:
    own, wide, fitting = study.config.frontier, study.config.frontier.wide, 2 * QUIET_ZONE
    bold = [name for name in own.variants if not wide or name in wide.variants]
    for blur in own.blurs:
        narrow = [extent for extent in own.extents if extent <= fitting]
        yield _widening(study, f"frontier-{blur}", blur, narrow, own.variants)
        widest = wide.widest.get(blur, fitting) if wide else max(own.extents)
        wider = [extent for extent in own.extents if fitting < extent <= widest]
        yield _widening(study, f"frontier-{blur}-wide", blur, wider, bold)
    shown = (_at_extent(study, min(study.codes), blur, own.kernel_extent) for blur in own.blurs)
    yield study.batch("kernels", "config.frontier", shown, [], range(1))


@declared
def beyond(study: Study) -> Iterator[Batch]:
    """The rest of the rivals' frontier. A blur that has stopped short of its widest extent goes no further."""
    own, widest = study.config.frontier, max(study.config.frontier.extents)
    further = [extent for extent in study.config.rivals.further_extents if extent > widest]
    for blur in own.blurs:
        if not own.wide or own.wide.widest.get(blur, 2 * QUIET_ZONE) >= widest:
            yield _widening(study, f"beyond-{blur}", blur, further, [])


@declared
def off_model(study: Study) -> Iterator[Batch]:
    """Each condition has the same codes, kernels and noise."""
    if own := study.config.rivals.off_model:
        cells = [_at_extent(study, code, *blur) for blur in own.blurs.items() for code in study.codes]
        trials, margin = range(study.config.frontier.realisations), _margin(own.blurs.values())
        for name in own.conditions:
            yield study.batch(
                f"off_model-{name}", "config.rivals", cells, [], trials, quiet_zone=margin, condition=name
            )


@declared
def closest(study: Study) -> Iterator[Batch]:
    """All that the claims are judged on, again, under the interpretation that is closest to the paper."""
    if study.config.closest:
        for batch in _for_claims(Study(study.config.under(study.config.closest))):
            yield replace(batch, name=f"closest-{batch.name}")


@declared
def search(study: Study) -> Iterator[Batch]:
    """Its noise is neither Table I's nor the held-out trials'."""
    if not study.config.search:
        return
    start = 2 * study.config.realisations
    for name, group in search_groups(study.config).items():
        yield study.batch(
            name,
            study.config.table.rows,
            [cell for config in group for cell in study.table_cells(config)],
            ["D", "UPSF", "FPSF"],
            range(start, start + study.config.search.realisations),
            replace(group[0], deblur=replace(group[0].deblur, lambda1_scale=1.0)),
            sweep=tuple(sorted({value for config in group for value in scaled_sweep(config).values()})),
        )


@declared
def confirm(study: Study) -> Iterator[Batch]:
    """The claims' cells with fresh noise, which is the same under both interpretations."""
    sides = {"default": study.config}
    if study.config.closest:
        sides["closest"] = study.config.under(study.config.closest)
    for side, config in sides.items():
        usual = [batch for batch in _for_claims(Study(config)) if batch.trials.realisations]
        for number, (name, sample) in enumerate(SAMPLES.items()):
            sources = (batch for batch in usual if batch.name.startswith(sample.source))
            cells = (cell for batch in sources for cell in batch.trials.cells[:: sample.every])
            start = FIRST_REALISATION + number * STRIDE
            yield study.batch(
                f"confirm-{side}-{name}",
                "config",
                filter(sample.takes, cells),
                sample.variants,
                range(start, start + ceil(sample.multiple * config.realisations)),
                config,
                sweep=sample.sweep,
                transient=True,
            )


def search_groups(study: Config) -> dict[str, list[Config]]:
    """The search's candidates, by the name of their batch.

    Those that differ only in the scale of λ1 or in the table's noise share a batch, which sweeps the scaled
    values of λ1 over the cells of both.
    """
    groups: dict[tuple, list[Config]] = {}
    for config in candidates(study) if study.search else ():
        deblur = replace(config.deblur, lambda1_scale=1.0)
        groups.setdefault((config.degradation, config.flow, deblur, config.threshold), []).append(config)
    return {f"search-{number}": group for number, group in enumerate(groups.values(), 1)}


def scaled_sweep(config: Config) -> dict[float, float]:
    """What each λ1 of the table becomes under the config's scale, rounded so that equal products are equal."""
    return {value: float(f"{value * config.deblur.lambda1_scale:.12g}") for value in config.table.lambda1}


def _swept(config: Config) -> tuple[float, ...]:
    return tuple(sorted({*config.table.lambda1, config.deblur.lambda1}))


def _for_claims(study: Study) -> Iterator[Batch]:
    """The batches that the claims are judged on, with only the variants that they speak of."""
    batches = [batch for declaration in (grid, table, examples) for batch in declaration(study)]
    for experiment in CLAIM_EXPERIMENTS:
        for batch in (batch for batch in batches if batch.name.split("-")[0] == experiment):
            yield replace(batch, variants=tuple(name for name in batch.variants if name in CLAIM_VARIANTS))


def _widening(study: Study, name: str, blur: str, extents: Sequence[float], variants: Sequence[str]) -> Batch:
    cells = (_at_extent(study, code, blur, extent) for extent in extents for code in study.codes)
    own, trials = study.with_own_methods(variants), range(study.config.frontier.realisations)
    return study.batch(name, "config.frontier", cells, own, trials, quiet_zone=_margin(extents))


def _margin(extents: Iterable[float]) -> int:
    """A quiet zone that holds the widest blur."""
    widest = max(extents, default=0)
    return QUIET_ZONE if widest <= 2 * QUIET_ZONE else ceil(widest / 2) + 1


def _at_extent(study: Study, code: int, blur: str, extent: float) -> Cell:
    checked = make_cell(code, blur, 1, 0, study.config.frontier.noise, study.config.frontier.level)
    return checked._replace(blur_size=round(extent * study.config.pixels_per_module))
