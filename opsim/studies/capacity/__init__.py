"""How full each line section, throat and station track is."""
