"""`python -m geoslope_io` is the `geoslope` command."""

from geoslope_io.cli import main

main()
