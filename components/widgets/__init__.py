"""Small pieces of screen that every page uses."""
