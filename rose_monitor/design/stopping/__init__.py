"""Boundaries that stop one dose on its own results, whatever the others show."""
