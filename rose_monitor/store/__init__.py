"""Tables, connections and the audit chain. No statistics."""
