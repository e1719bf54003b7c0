"""How several devices differ: differences, trends with a variable, and scaling with size."""
