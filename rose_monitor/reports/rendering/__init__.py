"""HTML and PDF, and the design's charts, which matplotlib draws."""
