"""The dashboard. Nothing in it is public."""
