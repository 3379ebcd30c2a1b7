"""The release number, kept apart so that the build can read it."""

__version__ = "0.3.0"
