"""Optimisers lower the score of `workspace.score_vector` or `workspace.score_pieces`."""
