"""`pcdm conform`: cases for any other program, and the verdict on its answers."""
