"""The ways in which rows and columns can hold trials."""
