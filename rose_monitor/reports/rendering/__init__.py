"""Charts, HTML and PDF."""
