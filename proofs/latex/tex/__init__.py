"""What TeX itself would make of a text: tokens, macros, and a row of atoms."""
