"""Moved up a level."""

from rose_monitor.design.blocks import smallest_block

__all__ = ["smallest_block"]
