"""The runs that a train can make from one place where it may stand to the next."""
