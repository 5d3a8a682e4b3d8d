"""One finite system of spins, summed over all its colourings on dense tables."""
