"""Graph in, results out. The Python API and the reducers both run this code."""
