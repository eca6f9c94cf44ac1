"""From what users say about measuring fronts to the indicators' values."""
