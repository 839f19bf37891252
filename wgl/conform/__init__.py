"""`wgl conform`: run a seeded matrix of small scripts on every driver, and hold each against the NumPy model."""
