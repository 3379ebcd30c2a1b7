"""What can be built on a face, with one module for each kind. A project lays them, and a remedy sizes them."""
