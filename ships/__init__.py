"""Xayaships."""
