"""Conduct randomized dose-optimization trials under the ROSE design.

Each name is imported when it is first used, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rose_monitor.version import __version__

if TYPE_CHECKING:
    from rose_monitor import conduct
    from rose_monitor.design.review import review_design
    from rose_monitor.design.robustness import sensitivity
    from rose_monitor.design.search import find_design
    from rose_monitor.design.simulation import simulate
    from rose_monitor.design.two_doses.comparators import compare
    from rose_monitor.errors import RoseError
    from rose_monitor.exchange.options import ImportOptions
    from rose_monitor.exchange.transfers.options import TransferOptions
    from rose_monitor.protocol.whole_trial import simulate_trial
    from rose_monitor.store.database import Database

__all__ = [
    "Database",
    "ImportOptions",
    "RoseError",
    "TransferOptions",
    "__version__",
    "compare",
    "conduct",
    "find_design",
    "review_design",
    "sensitivity",
    "simulate",
    "simulate_trial",
]

_HOMES = {
    "Database": "store.database",
    "ImportOptions": "exchange.options",
    "RoseError": "errors",
    "TransferOptions": "exchange.transfers.options",
    "compare": "design.two_doses.comparators",
    "find_design": "design.search",
    "review_design": "design.review",
    "sensitivity": "design.robustness",
    "simulate": "design.simulation",
    "simulate_trial": "protocol.whole_trial",
}


def __getattr__(name: str) -> Any:
    if name == "conduct":
        return import_module(f"{__name__}.conduct")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
