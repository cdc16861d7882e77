"""All that `tablegen` may import besides the public names. These are no part of the interface."""
