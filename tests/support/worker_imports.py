"""All that long work may import, for the process from which the tests' workers are forked."""

import gc
from importlib import import_module
from pkgutil import walk_packages

import rose_monitor

gc.disable()
for module in walk_packages(rose_monitor.__path__, "rose_monitor."):
    if not module.name.endswith("__main__"):
        import_module(module.name)
for library in ("scipy.stats", "weasyprint"):
    import_module(library)
gc.freeze()
gc.enable()
