"""The one source for resume, export and reports: its records, their file, and what they say."""
