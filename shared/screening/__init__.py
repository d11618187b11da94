"""Makes a person's text fit to store: finds its personal details and replaces them."""
