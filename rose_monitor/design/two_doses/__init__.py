"""ROSE for a low and a high dose: its rule, its searches and its exact probabilities."""
