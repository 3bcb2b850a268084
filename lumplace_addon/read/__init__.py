"""Scene to arrays. Nothing here changes what the user has made."""
