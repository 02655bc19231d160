"""The specification, the results, and the calls that compose the engine."""
