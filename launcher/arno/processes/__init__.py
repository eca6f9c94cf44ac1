"""What each of Arno's processes needs to start and to end, and the selector's process."""
