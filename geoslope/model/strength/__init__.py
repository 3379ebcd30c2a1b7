"""Shear strength, with one module for each model.

To add one, subclass `StrengthModel` in a new module, with its own keys beside it, and name both in `registry.py`.
"""
