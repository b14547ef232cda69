"""Moved up a level."""

from rose_monitor.design.characteristics import exact_pcs, worst_in_range
from rose_monitor.design.two_doses.paths import pass_through

__all__ = ["exact_pcs", "pass_through", "worst_in_range"]
