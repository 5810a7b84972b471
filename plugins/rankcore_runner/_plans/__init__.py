"""What a plan or a command line asks for: checking it, and running it."""
