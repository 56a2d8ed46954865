"""What a finished match is: its status, scores and transcript."""
