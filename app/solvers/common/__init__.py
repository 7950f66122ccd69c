"""What two or more models need. A model's package imports from here, and never from another model's."""
