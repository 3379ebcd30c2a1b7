"""Generators turn a vector of numbers from 0 to 1 into a trial surface.

Each is a compiled `generate(workspace, vector)` that fills `workspace.work.pieces` and returns how many
it used, or 0 if the vector stands for no surface. A vector has `DIMENSIONS` numbers, and one more where the depth
of the crack is searched. To add one, write such a file and name it in
`slip_search/registry.py`.
"""
