"""What a message says, and handing it to a mail server. It has no database."""
