"""The search of one picture: its agenda, and what decides the next step."""
