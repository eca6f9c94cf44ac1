"""One run: how it is opened, new or resumed, and how it is asked and told."""
