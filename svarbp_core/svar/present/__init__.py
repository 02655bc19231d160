"""The end of the sample: tests after a date, monitoring, and forecasts."""
