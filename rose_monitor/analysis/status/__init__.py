"""Where a trial stands between looks. Nothing here compares responses."""
