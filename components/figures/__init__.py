"""Charts as pure functions of results, and their translation to Plotly."""
