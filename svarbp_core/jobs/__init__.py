"""Where long work runs, and where its results are kept."""
