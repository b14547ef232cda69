"""Documents as HTML and PDF, and a chart as a file of its own."""
