"""GRID: estimate the modules themselves, and learn the kernel from the whole symbol. See docs/grid.md."""

from qrdeblur.grid.alternate import Estimate, estimate, estimate_with_oracle

__all__ = ["Estimate", "estimate", "estimate_with_oracle"]
