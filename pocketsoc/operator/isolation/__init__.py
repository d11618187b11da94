"""Who can reach what, worked out from the synthesised templates."""
