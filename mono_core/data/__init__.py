"""From a user's file or table to labels and sufficient statistics."""
