"""From outcomes to tables."""
