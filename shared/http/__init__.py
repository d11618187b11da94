"""HTTP requests, responses, routes and bearer tokens."""
