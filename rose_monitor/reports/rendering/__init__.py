"""Documents as HTML, PDF and Word, and a chart as a file of its own."""
