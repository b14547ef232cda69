"""Three and four doses: the exact probabilities, the choice of boundaries, and the search."""
