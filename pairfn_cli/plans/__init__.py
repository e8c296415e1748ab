"""Calls of the commands, and plans that run several of them as one study."""
