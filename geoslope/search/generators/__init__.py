"""Generators turn a vector of numbers from 0 to 1 into a trial surface.

Each is a compiled `generate(arena, vector)` that fills `arena.work.pieces` and returns how many
it used, or 0 if the vector stands for no surface. A vector has `DIMENSIONS` numbers, and one more where the depth
of the crack is searched. To add one, write such a file and name it in
`search/named.py`.
"""
