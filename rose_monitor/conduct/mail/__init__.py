"""Telling people what has happened: who is told, the queue, and sending it."""
