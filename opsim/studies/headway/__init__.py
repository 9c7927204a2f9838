"""How closely one train can follow another."""
