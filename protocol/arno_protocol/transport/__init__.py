"""ZeroMQ between the halves: sockets, endpoints and keys."""
