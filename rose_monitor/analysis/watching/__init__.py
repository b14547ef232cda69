"""Safety between looks: the counts of events of special interest, and their alerts."""
