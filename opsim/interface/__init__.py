"""What the functions and commands of all studies share: their inputs and their options."""
