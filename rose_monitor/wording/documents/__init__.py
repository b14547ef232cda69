"""The words of the documents with which a trial begins: its analysis plan and its charter."""
