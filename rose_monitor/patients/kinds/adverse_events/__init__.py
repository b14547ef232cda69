"""Adverse events. Which of them count is for `patients.adverse` to say."""
