"""What compiling a specification gives, as plain data, and the resolver of figures' names."""
