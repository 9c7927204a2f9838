"""The networkx graph of a network, which holds all that its explicit form does."""
