"""Importing a file in the browser."""
