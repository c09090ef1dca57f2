"""Builds the portable folder for Windows: `python -m windows EMBEDDABLE.zip`. It is no part of the package."""
