"""Tables and queries. Each query takes a connection, so that its caller owns the transaction."""
