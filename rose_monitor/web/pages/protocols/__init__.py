"""Choosing a design, and registering or amending a protocol."""
