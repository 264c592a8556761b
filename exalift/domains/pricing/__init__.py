"""The rates of the reference machine, and the prices that several families share."""
