"""Calls that only the compatibility profile has."""
