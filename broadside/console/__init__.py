"""What the commands for people share: finding an opponent, playing, and the bot."""
