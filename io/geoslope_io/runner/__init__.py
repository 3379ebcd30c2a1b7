"""A run: the pipeline, who solves the sections, and the cache that lets it resume.

It is not named `run`, which would hide the function `geoslope_io.run`.
"""
