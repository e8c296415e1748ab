"""The designs that one option names. Their rank tests and effects are not a model's."""
