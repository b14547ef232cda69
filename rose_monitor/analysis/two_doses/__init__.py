"""The figures that compare a pair of doses, and mean nothing for more."""
