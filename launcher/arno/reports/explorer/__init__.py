"""The page of a run's report: its data, and the scripts and styles that show them."""
