"""From a table's structure to the model that it most likely calls for."""
