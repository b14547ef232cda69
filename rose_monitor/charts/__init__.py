"""Charts of a trial's conduct, written straight to SVG.

They are simple, a report has many, and matplotlib would take longer than all the rest of it.
Shapes, dashes and shades carry the meaning, so that they read in greyscale.
"""
