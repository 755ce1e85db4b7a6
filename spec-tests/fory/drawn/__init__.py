"""Random schemas with a value each, and their source in each language."""
