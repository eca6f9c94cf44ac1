"""What both halves share: messages, transports, options and child processes. Internal: the wire is the interface."""

__all__: list[str] = []
