"""The paper's bases, matrices and general formulas."""
