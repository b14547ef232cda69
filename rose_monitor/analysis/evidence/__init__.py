"""What a board weighs beside the rule. None of it changes a recommendation.

Looks store these results, so add fields and never rename them.
"""
