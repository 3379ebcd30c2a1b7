"""Where pore pressure comes from, with one module for each source."""
