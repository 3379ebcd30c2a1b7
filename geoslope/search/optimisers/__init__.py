"""Optimisers lower the score of `arena.score_vector` or `arena.score_pieces`."""
