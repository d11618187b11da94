"""Daily summaries: what a day holds, and how its summary is written."""
