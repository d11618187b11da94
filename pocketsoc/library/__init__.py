"""What apps import: the API client, `protect`, and scanning of text and files."""
