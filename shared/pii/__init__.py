"""The detector, which finds personal details in text without calling any service."""
