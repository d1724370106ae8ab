"""Select trials and measure them, for the claims."""

from dataclasses import dataclass

import pandas as pd

from qrdeblur.study.analysis.counts import CELL
from qrdeblur.study.claims.intervals import CONFIDENCE, Interval, paired_difference, rate

Method = str | tuple[str, float]  # A variant, or FPSF and its λ1.


@dataclass(frozen=True)
class Evidence:
    trials: pd.DataFrame
    confidence: float = CONFIDENCE

    def of(self, experiment: str, where: str = "realisation >= 0") -> "Evidence":
        """An experiment's trials. Without noise, a cell's realisations are one image, which counts once."""
        batches = [name for name in self.trials["batch"].unique() if name.startswith(experiment)]
        chosen = self.trials[self.trials["batch"].isin(batches)].query(where)
        is_first = chosen["realisation"] == chosen.groupby("batch")["realisation"].transform("min")
        return Evidence(chosen[(chosen["noise_level"] > 0) | is_first], self.confidence)

    def rate(self, method: Method) -> Interval:
        return rate(self._outcomes(method), self.confidence)

    def gain(self, method: Method, rival: Method) -> Interval:
        """How much more often `method` reads than `rival`, on the same images."""
        first, second = self._outcomes(method).align(self._outcomes(rival), join="inner")
        return paired_difference(first, second, self.confidence)

    def by_code(self, method: Method) -> pd.DataFrame:
        """Outcomes with a column for each code."""
        return self._outcomes(method).unstack("code")

    def _outcomes(self, method: Method) -> pd.Series:
        variant, lambda1 = (method, None) if isinstance(method, str) else method
        chosen = self.trials[self.trials["variant"] == variant]
        if lambda1 is not None:
            chosen = chosen[chosen["lambda1"] == lambda1]
        return chosen.set_index([*CELL, "realisation"])["read"]
