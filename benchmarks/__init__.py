"""Speed and memory against their budgets. Run with `python -m benchmarks [NAME...]`."""
