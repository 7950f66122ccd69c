"""What users send and receive, as Pydantic models."""
