# Every look records this. `verify` warns about a look of another version that no longer
# recomputes, and fails one of this version.
__version__ = "0.3.0"
