"""The finite fields."""
