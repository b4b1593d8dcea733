"""The tables of particular programs, and the parts that they share with plain columns of numbers."""
