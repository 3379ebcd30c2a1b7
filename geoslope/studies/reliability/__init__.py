"""Uncertain inputs, and the probability of failure."""
