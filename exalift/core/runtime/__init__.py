"""The machine, its threads and workers, and the limits on their use."""
