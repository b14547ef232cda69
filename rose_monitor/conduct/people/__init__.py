"""Accounts, signing in, and signatures."""
