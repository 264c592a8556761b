"""The public functions: coerce, plan, run, verify."""
