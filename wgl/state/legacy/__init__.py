"""State that only the compatibility profile has."""
