"""The machine that a process runs on: its operating system, its processors, and child processes."""
