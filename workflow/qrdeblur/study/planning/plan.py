"""What the rules ask of the config: which batches, variants and readers there are."""

from collections.abc import Iterable

from qrdeblur.study.inputs.catalogue import Candidate
from qrdeblur.study.inputs.config import Config
from qrdeblur.study.inputs.own_code import Source
from qrdeblur.study.planning.batches import Batch, Study
from qrdeblur.study.planning.experiments import DECLARATIONS, scaled_sweep, search_groups
from qrdeblur.study.planning.readers import chosen_readers
from qrdeblur.study.planning.variants import registry


class Plan(Study):
    """Every batch of the study that has any trials, by name."""

    def __init__(self, config: Config) -> None:
        self.variants, self.readers = registry(config), chosen_readers(config)
        super().__init__(config)
        declared = (batch for declaration in DECLARATIONS for batch in declaration(self))
        self.batches = {one.name: one for one in declared if one.trials.cells and one.trials.realisations}
        self.candidates = [(name, one) for name, group in search_groups(config).items() for one in group]

    def experiment(self, name: str) -> list[str]:
        return [batch for batch in self.batches if batch.split("-")[0] == name]

    def full_batches(self) -> list[str]:
        """The full study takes each panel's own code from the default one."""
        return self.experiment("panel") + self.experiment("full")

    def full_variants(self) -> tuple[str, ...]:
        return self.with_own_methods(self.config.full.variants)

    def mapped_variants(self) -> list[str]:
        """Those with a phase diagram: the paper's pair first, then GRID. FPSF_BLOCK is there for a claim alone."""
        chosen = [name for name in self.with_own_methods(self.config.variants) if name != "FPSF_BLOCK"]
        return [name for name in ("U", "FPSF", "GRID") if name in chosen] + chosen

    def timed_variants(self) -> tuple[str, ...]:
        config = self.config
        return self.with_own_methods([*config.table.variants, *config.variants, *config.frontier.variants])

    def rivals(self) -> tuple[str, ...]:
        """Without any built-in variant whose name a user's method has taken over."""
        return self.with_own_methods([name for name in self.config.rivals.variants if name in self.variants])

    def tried(self) -> list[Candidate]:
        """The search's candidates, with the value that each has for each option."""
        options = self.config.search.options if self.config.search else {}
        keys = [(section, key) for section in options for key in options[section]]
        return [
            Candidate(
                batch,
                {f"{section}.{key}": getattr(getattr(config, section), key) for section, key in keys},
                config.table.noise,
                scaled_sweep(config),
            )
            for batch, config in self.candidates
        ]

    def labels(self, variants: Iterable[str]) -> dict[str, str]:
        return {name: self.variants[name].label for name in variants}

    def owner(self, batch: str, source: Source) -> str:
        """The first batch that has the same degraded or denoised images as this one, and so makes them for both."""

        def images(one: Batch) -> tuple:
            flow = one.config.flow if source == "denoised" else None
            return one.transient, one.quiet_zone, one.condition, one.config.degradation, flow, one.trials

        if self.batches[batch].transient:
            return batch
        return next(name for name, one in self.batches.items() if images(one) == images(self.batches[batch]))
