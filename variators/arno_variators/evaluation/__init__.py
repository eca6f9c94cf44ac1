"""From points to values: where evaluations run, and how a simulator is called."""
