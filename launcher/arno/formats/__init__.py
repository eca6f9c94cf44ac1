"""The files that users type and save."""
