"""The work behind the commands, which the Python interface shares."""
