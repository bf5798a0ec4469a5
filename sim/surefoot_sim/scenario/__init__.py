"""The scenario file: its schema, and loading it together with its robot and gains."""
