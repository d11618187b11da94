"""The tools that operators run against a deployment."""
