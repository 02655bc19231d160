"""The page that sets a drift and recurring regimes against the breaks."""
