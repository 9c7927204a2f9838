"""Who may go: it takes the requests of trains, and grants or refuses them."""
