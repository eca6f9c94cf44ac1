"""Taking a run to its end: with evaluations that Arno makes, or with a variator that is another program."""
