"""The project file: its keys, opening its inputs, and `init` and `check`."""
