"""What a board weighs beside the rule, in words and tables."""
