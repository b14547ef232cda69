"""Checking an installation against results that were not made by it."""
