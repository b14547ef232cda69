"""Moved up a level."""

from rose_monitor.design.selection_bias import adjusted_rate

__all__ = ["adjusted_rate"]
