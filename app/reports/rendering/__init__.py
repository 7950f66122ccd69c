"""Pages, charts and files. Slow to import, so only the process that renders one does."""
