"""Results as sentences and tables, the same on a terminal, a page and a report."""
