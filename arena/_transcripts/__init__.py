"""Transcripts as compressed column blocks, and as arrays read back from them."""
