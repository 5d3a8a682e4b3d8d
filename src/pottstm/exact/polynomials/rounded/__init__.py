"""Values to so many digits, at the cost of those digits, where no term of the sum is negative."""
