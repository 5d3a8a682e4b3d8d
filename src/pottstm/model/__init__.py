"""What is asked for: the polynomial, its variables and every change between them."""
