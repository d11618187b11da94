"""Scrub a model API's request and restore its reply, as plain JSON and bytes. No SDK is imported here.

`pocketsoc.protect`, `pocketsoc proxy` and the deployed Messages API all run on this package.
"""
