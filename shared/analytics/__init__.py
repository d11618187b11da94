"""The analytics database, and which records a person's consent lets into it."""
