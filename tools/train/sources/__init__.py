"""Generated speech, music and noise for the trainer."""
