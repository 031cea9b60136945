"""What a claim means: its rows, its ranges, and when it is true. Every verdict rests on this."""
