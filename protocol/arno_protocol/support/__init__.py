"""What both halves need but is no protocol: options, child processes, the operating system, directions."""
