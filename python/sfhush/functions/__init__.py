"""The public Python functions, which `sfhush` exports."""
