"""`python -m arno`."""

from arno.cli import main

main()
