"""Watches, their boundaries and their alerts, in words and tables."""
