"""The training corpus's keys and the facts kept about each entry."""
