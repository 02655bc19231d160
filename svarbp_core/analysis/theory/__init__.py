"""Economic hypotheses, judged by which regressions break (Keating 2005)."""
