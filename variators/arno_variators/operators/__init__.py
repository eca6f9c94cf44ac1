"""Ways to make offspring on the unit cube, one a file."""
