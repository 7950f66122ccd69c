"""What a tenant sends is checked by `admission`, and then kept by `storing`."""
