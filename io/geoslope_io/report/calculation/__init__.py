"""The calculation PDF, which holds all that a checker needs to redo a factor by hand."""
