"""Importing a file, and undoing an import."""
