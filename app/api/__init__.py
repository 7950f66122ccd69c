"""HTTP: routes, access and problem details. No mathematics and no SQL."""
