"""The scenarios of Xayaships."""
