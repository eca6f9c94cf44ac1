"""What a run is asked to do: its settings, algorithms and problems by name, and the defaults."""
