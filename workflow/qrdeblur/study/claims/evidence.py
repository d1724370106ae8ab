"""Select trials and measure them, for the claims."""

from dataclasses import dataclass

import pandas as pd

from qrdeblur.study.analysis.counts import CELL
from qrdeblur.study.claims.intervals import Interval, paired_difference, rate

Method = str | tuple[str, float]  # A variant, or FPSF and its λ1.


@dataclass(frozen=True)
class Evidence:
    trials: pd.DataFrame

    def of(self, experiment: str, where: str = "realisation >= 0") -> "Evidence":
        """An experiment's trials. Without noise, a cell's realisations are one image, which counts once."""
        batches = [name for name in self.trials["batch"].unique() if name.startswith(experiment)]
        chosen = self.trials[self.trials["batch"].isin(batches)]
        return Evidence(chosen.query(f"({where}) and (noise_level > 0 or realisation == 0)"))

    def rate(self, method: Method) -> Interval:
        return rate(self._outcomes(method))

    def gain(self, method: Method, rival: Method) -> Interval:
        """How much more often `method` reads than `rival`, on the same images."""
        return paired_difference(*self._outcomes(method).align(self._outcomes(rival), join="inner"))

    def by_code(self, method: Method) -> pd.DataFrame:
        """Outcomes with a column for each code."""
        return self._outcomes(method).unstack("code")

    def _outcomes(self, method: Method) -> pd.Series:
        variant, lambda1 = (method, None) if isinstance(method, str) else method
        chosen = self.trials[self.trials["variant"] == variant]
        if lambda1 is not None:
            chosen = chosen[chosen["lambda1"] == lambda1]
        return chosen.set_index([*CELL, "realisation"])["read"]
