"""Jobs of every kind, each beside the strongest specialist that can be installed."""
