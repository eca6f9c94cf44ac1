"""Reports: one HTML file, and its tables beside it."""
