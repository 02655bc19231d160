"""Whether, when and how surely a model breaks: tests, profiles, partitions and date sets."""
