"""From modules to a payload."""
