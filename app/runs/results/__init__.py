"""A result in parts: `outline` notes where they lie as it is written, and `reading` fetches only those."""
