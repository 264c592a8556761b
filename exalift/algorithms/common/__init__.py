"""Small pieces that the other algorithms share."""
