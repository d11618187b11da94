"""Decides who may call the app's routes."""
