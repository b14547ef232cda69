"""Moved up a level."""

from rose_monitor.design.off_plan import Course, nested_in

__all__ = ["Course", "nested_in"]
