"""What is optimised: variables, their space, and goals."""
