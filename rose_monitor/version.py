# Every look records this. Raise it with any change to what an analysis computes: `verify` then
# warns about an older look that no longer recomputes, where it would otherwise fail it.
__version__ = "0.1.0"
