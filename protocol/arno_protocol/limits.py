"""The sizes of a run that the protocol allows. Those of a single frame are in `wire`."""

MAX_OBJECTIVES = 100
MAX_POPULATION = 100_000
MAX_PARENTS = 1_000_000
