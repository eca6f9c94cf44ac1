"""What a run leaves: its folder, its front, the summary and the export."""
