"""Dating the breaks of one equation: its settings, its results and the public call."""
