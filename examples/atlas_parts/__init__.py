"""The sections of the atlas. Each computes its entries, checks them and lays them out."""
