"""What the command line does. `app.cli` imports each only when it is called."""
