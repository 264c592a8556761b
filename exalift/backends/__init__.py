"""Plugins that are tied to the storage of one domain."""
