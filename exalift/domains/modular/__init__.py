"""Z/n, the integers modulo a number that is not prime."""
