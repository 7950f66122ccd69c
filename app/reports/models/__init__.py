"""What each model's report says. A module named after a model exports its `REPORTER`."""
