"""One patient's record: the model, its outcome, and every way of changing it. Pure."""
