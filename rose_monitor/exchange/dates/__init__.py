"""Dates as files hold them. Nothing is guessed in silence, and nothing partial is completed."""

from rose_monitor.exchange.dates.order import column_order
from rose_monitor.exchange.dates.spelling import read_date

__all__ = ["column_order", "read_date"]
