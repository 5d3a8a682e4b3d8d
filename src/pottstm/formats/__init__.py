"""Reading and writing: results, graphs and the notations of other systems."""
