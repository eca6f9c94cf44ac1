"""The original PISA's protocol: its files, and its modules as processes."""
