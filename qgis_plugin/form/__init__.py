"""Forms, built from the engine's description of its keys. Nothing here lists a key of the project file."""
