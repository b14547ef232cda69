"""Registering a protocol, and amending it."""
