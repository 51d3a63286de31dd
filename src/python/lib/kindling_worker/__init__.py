"""The process that runs Python functions for Kindling's embedded engine."""
