"""A result in parts: `outline` notes where they lie as it is written, and `reading` fetches only those.

`fields` says which parts a request wants, and `packing` has the binary form of a large result.
"""
