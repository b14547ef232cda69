"""Frozen results as words, tables, charts, HTML and PDF. Computes no statistics."""
