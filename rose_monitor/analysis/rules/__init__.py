"""The rules that put a dose out of the trial, one in each file, and what follows from them."""
