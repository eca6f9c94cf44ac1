"""Starting, watching and ending the processes of the two halves."""
