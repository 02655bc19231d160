"""What shape a change has: a break, a drift, or a regime that comes and goes."""
