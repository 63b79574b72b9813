"""Distances and times on the streets of an OpenStreetMap file. `reader.py` is the way in."""
