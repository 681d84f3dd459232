"""The files of Cochrane's Review Manager."""
