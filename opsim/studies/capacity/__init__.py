"""How full each line section and throat is."""
