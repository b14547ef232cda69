"""Brings stored patients into line with what a file says of them."""
