"""The ways to call a user's simulator: as a function, as a command, or as a server."""
