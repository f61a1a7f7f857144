"""What a log shows once it has been read."""
