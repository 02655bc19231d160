"""One equation with breaks: its estimators, the number of breaks, and inference."""
