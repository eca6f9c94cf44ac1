"""The built-in test problems, one family a file."""
