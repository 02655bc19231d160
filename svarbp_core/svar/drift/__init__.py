"""The VAR whose coefficients and volatilities follow random walks."""
