"""One chart engine, for the pages and the reports.

It needs no library: a report has many charts, and the server must stay small. Shapes, dashes and
shades carry the meaning, so that the charts read in greyscale.
"""
