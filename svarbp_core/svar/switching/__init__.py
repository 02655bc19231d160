"""The VAR whose parameters switch between states of a Markov chain."""
