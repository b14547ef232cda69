"""Where a trial stands, its looks, and the decisions that follow them."""
