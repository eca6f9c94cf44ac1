"""What Arno tells a user about the entries of [outputs]. Nothing here changes a value."""
