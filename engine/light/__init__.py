"""Direct light, radiosity and glare."""
